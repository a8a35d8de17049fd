const STARTS = (
  'Alt Neu Ober Unter Hohen Linden Eichen Buchen Birken Rosen Stein Wald Berg Mühl Kirch Schön Grün Roth Weiß Falken ' +
  'Hirsch Wolfs Königs Marien Sonnen Winter Frei Lichten Rein Salz Eisen Gold'
).split(' ');
const MIDDLES = [
  '',
  ...'en er a el ing ers ach au ben del gen hei ken lin mar ner ol pen ris sel ten wen zel'.split(' '),
];
const ENDS = 'dorf bach heim hausen feld berg burg au tal stadt hof rode brück furt see walde'.split(' ');

/** One of 12,288 names, for a number from 0 to just under 1. */
export function nameOf(chance: number): string {
  const index = Math.floor(chance * STARTS.length * MIDDLES.length * ENDS.length);
  const rest = Math.floor(index / STARTS.length);
  return `${STARTS[index % STARTS.length]}${MIDDLES[rest % MIDDLES.length]}${ENDS[Math.floor(rest / MIDDLES.length)]}`;
}
