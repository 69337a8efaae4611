#ifndef ROLLCALL_LINE_H
#define ROLLCALL_LINE_H

#include <Arduino.h>

// CRC-16/MCRF4XX.
inline uint16_t rollcallCrc(const uint8_t *bytes, size_t count, uint16_t crc = 0xFFFF) {
  while (count--) {
    crc ^= *bytes++;
    for (uint8_t bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8408 : crc >> 1;
  }
  return crc;
}

// Prints one line with its checksum, without a buffer.
class RollcallLine : public Print {
 public:
  explicit RollcallLine(Print &port) : port_(port) {}

  template <typename T>
  RollcallLine &add(T part) {
    print(part);
    return *this;
  }

  size_t write(uint8_t byte) override {
    // A sketch's own text must not end the line early.
    if (byte == '|' || byte < ' ') byte = ' ';
    crc_ = rollcallCrc(&byte, 1, crc_);
    return port_.write(byte);
  }

  void end() {
    port_.print('|');
    port_.println(crc_);
  }

 private:
  Print &port_;
  uint16_t crc_ = 0xFFFF;
};

#endif
