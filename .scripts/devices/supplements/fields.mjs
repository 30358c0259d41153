// Layouts that the facts have wrong. A row replaces all the fields of its registers.

/** Their headers keep the layouts of the GS parts, but all bits count (DS70645C registers 14-8, 14-21, 14-24 and 14-25). */
const motorControlPwm = (registers, fields) => ({
  parts: /^(PIC24E|dsPIC33E)[A-Z]+\d+(?!GS)[A-Z]/,
  registers,
  fields,
});

export const FIELDS = [
  motorControlPwm(/^SEVTCMP$/, { SEVTCMP: [0, 16] }),
  motorControlPwm(/^SSEVTCMP$/, { SSEVTCMP: [0, 16] }),
  motorControlPwm(/^TRIG\d+$/, { TRGCMP: [0, 16] }),
  motorControlPwm(/^PWMCAP\d+$/, { PWMCAP: [0, 16] }),
  motorControlPwm(/^LEBDLY\d+$/, { LEB: [0, 12] }),
];
