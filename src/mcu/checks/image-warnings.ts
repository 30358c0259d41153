import { stalenessOf } from '../../analysis/stale-image.js';
import type { WarningCheck } from '../../chip/warnings.js';
import type { Image } from '../../image/image.js';

/** What is doubtful about the file itself, on whichever chip it runs. */
export function imageCheck(image: Image): WarningCheck {
  return (warn) => {
    const staleness = stalenessOf(image);
    if (staleness !== undefined) warn('stale-image', staleness);
    for (const message of image.warnings) warn('doubtful-image', message);
  };
}
