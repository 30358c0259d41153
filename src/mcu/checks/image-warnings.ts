import { stalenessOf } from '../../analysis/stale-image.js';
import type { WarningCheck } from '../../chip/warnings.js';
import type { Image } from '../../image/image.js';
import { wrongPartDoubt } from '../../image/wrong-part.js';

const partDoubts = new WeakMap<Image, string | undefined>();

function partDoubtOf(image: Image): string | undefined {
  if (!partDoubts.has(image)) partDoubts.set(image, wrongPartDoubt(image.device, image.words));
  return partDoubts.get(image);
}

/** What is doubtful about the file itself, on whichever chip it runs. */
export function imageCheck(image: Image): WarningCheck {
  return (warn) => {
    const staleness = stalenessOf(image);
    if (staleness !== undefined) warn('stale-image', staleness);
    const doubt = image.isPartAssumed ? partDoubtOf(image) : undefined;
    if (doubt !== undefined) warn('wrong-part', doubt);
    for (const message of image.warnings) warn('doubtful-image', message);
  };
}
