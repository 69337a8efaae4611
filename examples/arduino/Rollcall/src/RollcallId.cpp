#include "RollcallId.h"

#include "RollcallLine.h"

#if defined(__AVR__) && defined(WDTCSR) && defined(EECR)

#include <avr/eeprom.h>
#include <avr/wdt.h>

namespace {

// The last bytes of the EEPROM. The mark is also the version of this layout.
struct __attribute__((packed)) Record {
  uint8_t mark;
  uint8_t id[6];
  uint16_t crc;
};

const uint8_t MARK = 0xC1;
void *const PLACE = (void *)(E2END + 1 - sizeof(Record));

bool isBlank(const Record &record) {
  const uint8_t *bytes = (const uint8_t *)&record;
  for (uint8_t at = 1; at < sizeof record; at++) {
    if (bytes[at] != bytes[0]) return false;
  }
  return bytes[0] == 0xFF || bytes[0] == 0;
}

// The two writes must come within four cycles.
inline void setWatchdog(uint8_t mode) {
  asm volatile("sts %0, %1\n\tsts %0, %2" ::"n"(_SFR_MEM_ADDR(WDTCSR)), "r"((uint8_t)(_BV(WDCE) | _BV(WDE))), "r"(mode));
}

}  // namespace

void RollcallId::begin() {
  Record record;
  eeprom_read_block(&record, PLACE, sizeof record);
  if (record.mark == MARK && record.crc == rollcallCrc(record.id, SIZE)) {
    memcpy(bytes_, record.id, SIZE);
    state_ = READY;
    return;
  }
  // Anything else there is the sketch's own data. A mark with a wrong checksum is a write that lost its power.
  if (record.mark != MARK && !isBlank(record)) return;

  // The watchdog's oscillator differs from chip to chip and jitters against the crystal. This takes 0.4 s.
  const uint8_t status = SREG;
  const uint8_t watchdog = WDTCSR;
  cli();
  wdt_reset();
  MCUSR &= ~_BV(WDRF);
  setWatchdog(_BV(WDIE));
  for (uint8_t round = 0; round < 24; round++) {
    uint16_t turns = 1;
    while (turns != 0 && !(WDTCSR & _BV(WDIF))) turns++;
    WDTCSR = _BV(WDIF) | _BV(WDIE);
    stir(turns);
  }
  setWatchdog(watchdog);
  SREG = status;
  state_ = UNSAVED;
}

void RollcallId::stir(uint16_t noise) {
  for (uint8_t at = 0; at < SIZE; at++) {
    noise = rollcallCrc(bytes_, SIZE, noise);
    bytes_[at] += noise ^ (noise >> 8);
  }
}

void RollcallId::save() {
  // The moment at which a host first asks is random too.
  stir(micros());
  Record record = {MARK, {}, rollcallCrc(bytes_, SIZE)};
  memcpy(record.id, bytes_, SIZE);
  // Byte by byte, since the block functions write backwards and the mark must come first.
  for (uint8_t at = 0; at < sizeof record; at++) eeprom_update_byte((uint8_t *)PLACE + at, ((uint8_t *)&record)[at]);
}

#else

void RollcallId::begin() {
#if defined(ESP32) || defined(ESP8266)
#if defined(ESP32)
  const uint64_t chip = ESP.getEfuseMac();
#else
  const uint64_t chip = ESP.getChipId();
#endif
  memcpy(bytes_, &chip, SIZE);
  state_ = READY;
#endif
}

void RollcallId::save() {}

#endif

const char *RollcallId::text() {
  if (state_ == NONE) return "";
  if (state_ == UNSAVED) save();
  state_ = READY;
  for (uint8_t at = 0; at < 2 * SIZE; at++) text_[at] = "0123456789abcdef"[(bytes_[at / 2] >> (at % 2 ? 0 : 4)) & 15];
  return text_;
}
