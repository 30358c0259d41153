// The modules that firmware may use and that some part has no model of. A model that binds a register of one wins.

export interface ModuleKind {
  /** As a sentence names it. */
  readonly name: string;
  readonly registers: RegExp;
  /** The registers that turn it on, and the fields that do. Where the fields are unknown, bit 15 does. */
  readonly control: RegExp;
  readonly enable: RegExp;
  readonly interrupts?: RegExp;
}

function kind(name: string, control: string, enable: string, others = '', interrupts?: string): ModuleKind {
  const whole = (pattern: string): RegExp => new RegExp(`^(${pattern.replaceAll('#', '\\d*')})$`);
  return {
    name,
    registers: whole(others === '' ? control : `${control}|${others}`),
    control: whole(control),
    enable: whole(enable),
    interrupts: interrupts === undefined ? undefined : whole(interrupts),
  };
}

// `#` stands for a number, or for none.
// prettier-ignore
export const MODULE_KINDS: readonly ModuleKind[] = [
  kind('the DMA controller', 'DMA\\d+CON|DMACH\\d+', 'CHEN', 'DMA(\\d.*|CON|CS#|PWC|RQC|PPS|LCA|(INT|SRC|DST|CNT)\\d+)', 'DMA#'),
  kind('the QEI module', 'QEI#CONL?', 'QEIEN|QEIM', 'QEI\\d.*|(POS|VEL|INDX)#(CNT|HLD).?|MAX#CNT|INT\\d(TMR|HLD).', 'QEI#'),
  kind('the comparators', 'CM#CON|CMPCON#|CMP\\dCON', 'CON|CEN|C\\dEN|CMPON', 'CMSTAT|CMPDAC#|CMP\\dDAC', 'CM#|CMP#|Comp'),
  kind("the ADC's comparators", 'ADCMP\\dCON', 'CMPEN', 'ADCMP\\d.*', 'ADCMP#'),
  kind("the ADC's filters", 'ADFL\\dCON', 'FLEN', 'ADFL\\dDAT', 'ADFL(TR)?#'),
  kind('the USB module', 'U1PWRC', 'USBPWR', 'U1(OTG.*|E?I[RE]|STAT|CON|ADDR|BDTP#|FRM.|TOK|SOF|CNFG#|EP#)', 'USB#'),
  kind('the second core', 'MSI1CON', 'SLVEN', 'MSI1.*|M[RW]S[RW]FDATA', 'MSI.*|S1(BRK|RST|CLKF)'),
  kind('the DAC', 'DAC\\dCONL?', 'DACEN', 'DAC(\\d|CTRL).*|SLP\\d.*', 'DAC#[LR]?'),
  kind('the op amps', 'AMP\\dCON|AMPCON1L|PGA\\dCON', 'AMPEN|AMPON|PGAEN', '', 'AMP#'),
  kind("this part's ADC", 'ADCON|ADCON1', 'ADON', 'ADSTAT[LH]?|ADCPC#|ADCBUF#|ADRES#|ADL\\d.*', 'ADCP#'),
  kind('the sigma-delta ADC', 'SD1CON1', 'SDON', 'SD1.*', 'SDA1'),
  kind('the CTMU', 'CTMUCON(1L?)?', 'CTMUEN', 'CTMU.*', 'CTMU'),
  kind("this part's CLC module", 'CLC\\dCONL', 'LCEN', 'CLC\\d.*', 'CLC#[NP]?'),
  kind('the PTG module', 'PTGCST', 'PTGEN', 'PTG.*', 'PTG.*'),
  kind('the SENT module', 'SENT\\dCON1', 'SNTEN', 'SENT\\d.*', 'SENT.*'),
  kind("this part's CCP module", 'E?CCP\\dCON', 'CCP#M', 'CCPR\\d[LH]|ECCP\\d.*'),
  kind("this part's deadman timer", 'DMTCON', 'ON', 'DMT.*', 'DMT'),
  kind("this part's LCD driver", 'LCDCON', 'LCDEN', 'LCD.*', 'LCD.*'),
  kind('the graphics controller', 'G1CON1', 'G1EN', 'G1.*', 'GFX#'),
  kind('the cryptographic engine', 'CRYCONL', 'CRYON', 'CRY.*', 'CRYPTO.*'),
  kind('the signal modulator', 'MDCON', 'MDEN', 'MDSRC|MDCAR'),
  kind('the low-voltage detector', 'HLVDCON', 'HLVDEN', '', 'H?LVD'),
  kind('Deep Sleep', 'DSCON', 'DSEN', 'DSWAKE|DSWSRC'),
];

export function moduleWithInterrupt(interrupt: string): ModuleKind | undefined {
  return MODULE_KINDS.find(({ interrupts }) => interrupts?.test(interrupt));
}
