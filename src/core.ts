// The emulator and everything a test holds, with no test runner.
export type { CallTreeNode, FunctionProfile, Profile } from './analysis/profile.js';
export type { Warning, WarningKind } from './chip/warnings.js';
export type { FaultDetails, FaultKind, ResetCause } from './cpu/halt.js';
export type { Device } from './devices/device.js';
export type { DeviceSpec } from './devices/lookup.js';
export { assemble, disassemble } from './image/assemble.js';
export type { AssembleOptions, DisassembleOptions, Disassembly } from './image/assemble.js';
export type { Image } from './image/image.js';
export { loadImage, type LoadOptions } from './image/load-image.js';
export { AssemblyError } from './isa/assembler/error.js';
export type { Family } from './isa/families.js';
export { charBuffer, type CharBuffer } from './mcu/call/char-buffer.js';
export { f32, i32, i64, u32, u64, type Wrapped } from './mcu/call/wrapped.js';
export type { RamFill } from './mcu/checks/ram-fill.js';
export type { WatchEvent, WatchOptions } from './mcu/checks/watch.js';
export { FirmwareFault, type FirmwareFrame, type TracedInstruction } from './mcu/faults/firmware-fault.js';
export type { Firmware, PointerArgument, UntypedArgument } from './mcu/typings/firmware-types.js';
export type { InterruptRequest } from './mcu/handles/interrupt-request.js';
export { Mcu, type Snapshot } from './mcu/mcu.js';
export type { Flash, Memory } from './mcu/handles/memory.js';
export type { SpyOptions, StubOptions } from './mcu/mocks/function-mocks.js';
export type { FunctionMock, MockLog, MockResult } from './mcu/mocks/mock-function.js';
export type { Pointer } from './mcu/mocks/pointer.js';
export type { Location } from './mcu/names.js';
export type { McuOptions } from './mcu/options.js';
export type { Pin } from './mcu/handles/pin.js';
export type { Signal } from './mcu/handles/signal.js';
export type { FlagName, Flags, RegisterName, Registers } from './mcu/handles/registers.js';
export type { Run, StopReason } from './mcu/runs/run.js';
export { RaceFailure } from './mcu/sweep/race-failure.js';
export type { SweepOptions, SweepResult } from './mcu/sweep/sweep.js';
export type { FlowOptions } from './mcu/bounds/annotations.js';
export type { ValueRange } from './mcu/bounds/inputs.js';
export type { WorstCase, WorstCaseOptions } from './mcu/bounds/worst-case.js';
export type { PathLine } from './mcu/bounds/worst-path.js';
export type { StackLayer, WorstStack } from './mcu/bounds/worst-stack.js';
export type { HandlerActivity } from './mcu/runs/handlers.js';
export type { TaskActivity } from './mcu/runs/tasks.js';
export type { Sfr, SfrAccess } from './mcu/handles/sfr.js';
export type {
  Alarm,
  Chip,
  Clock,
  Field,
  InputOptions,
  InterruptLine,
  Peripheral,
  Register,
  State,
} from './chip/chip.js';
export type { Adc, AdcChannel } from './mcu/handles/adc.js';
export type { Analog } from './mcu/handles/analog.js';
export { encoder, type ShaftEncoder, type ShaftEncoderOptions } from './plants/encoder.js';
export type { AdcConversion, AdcSample } from './peripherals/adc/inputs.js';
export type { CanFrame } from './peripherals/can/far-end.js';
export type { Can, CanBusOptions, CanSendOptions } from './mcu/handles/can.js';
export type { CanMessage } from './mcu/handles/can-message.js';
export type {
  I2c,
  I2cAddressOptions,
  I2cDevice,
  I2cMasterOptions,
  I2cRegisterMapOptions,
  I2cSendOptions,
  I2cTransfer,
  I2cWriteOptions,
} from './mcu/handles/i2c.js';
export type { AudioDac } from './mcu/handles/audio-dac.js';
export type { Dci } from './mcu/handles/dci.js';
export type { Lcd } from './mcu/handles/lcd.js';
export type { Pmp, PmpSelect } from './mcu/handles/pmp.js';
export type { PmpDevice, PmpTransfer } from './peripherals/parallel/bus.js';
export type { Rtcc } from './mcu/handles/rtcc.js';
export type { RegisterMap, RegisterMapOptions } from './mcu/handles/register-map.js';
export type { SpiDevice } from './peripherals/spi/bus.js';
export type { SpiTransfer } from './peripherals/spi/model.js';
export type {
  Spi,
  SpiMasterOptions,
  SpiMessageOptions,
  SpiRegisterMapOptions,
  SpiSelect,
} from './mcu/handles/spi.js';
export type { UartFrame } from './peripherals/uart/far-end.js';
export type { Uart, UartFormat, UartSendOptions } from './mcu/handles/uart.js';
export type {
  AnalogWire,
  BoardPin,
  Edge,
  EdgeListener,
  Input,
  Level,
  OnDemand,
  Output,
  PinDrive,
  Selector,
  SupplyOptions,
  Wire,
} from './wires/signals.js';
export type { Sample, Trace } from './mcu/traces/trace.js';
export type { RecordOptions } from './mcu/traces/traces.js';
export { buck, type Buck, type BuckOptions } from './plants/buck.js';
export type { SwitchOptions } from './plants/leg.js';
export { pmsm, type Pmsm } from './plants/pmsm.js';
export type { EncoderOptions, HallOptions, LegPins, PmsmOptions } from './plants/pmsm-options.js';
export type { Sense } from './plants/stage.js';
export type { Moment } from './chip/stimuli.js';
export type { Duration, Time } from './support/duration.js';
export { FwspecError, ImageError, UsageError } from './support/errors.js';
