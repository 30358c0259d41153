// How `fwspec devices <part>` names the source of a supplement.
export const MEMORY = 'an unconfirmed table written from memory';
