#ifndef ROLLCALL_ID_H
#define ROLLCALL_ID_H

#include <Arduino.h>

// An id that stays with the board: made at random and kept in EEPROM on an AVR, or the chip's own on an ESP.
class RollcallId {
 public:
  void begin();

  // Twelve hexadecimal digits, or empty on a board that has no id.
  const char *text();

 private:
  static const uint8_t SIZE = 6;

  uint8_t bytes_[SIZE] = {};
  enum : uint8_t { NONE, UNSAVED, READY } state_ = NONE;
  char text_[2 * SIZE + 1] = {};

  void stir(uint16_t noise);
  void save();
};

#endif
