// Sensors and relays that a Rollcall hub finds by itself. Declare each one as a global variable, then call
// Rollcall.begin() in setup() and Rollcall.loop() in loop().
#ifndef ROLLCALL_H
#define ROLLCALL_H

#include <Arduino.h>

#include "RollcallComponent.h"
#include "RollcallId.h"

class RollcallBoard {
 public:
  // Names the board, in place of its own random id. No two boards may share one. Call it before begin().
  void setId(const char *id) { givenId_ = id; }

  // Switches the relays off after this many seconds without a word from the host, unless the host sets another time.
  void setLease(unsigned long seconds);

  // Switches the relays off and opens Serial at 9600 baud. Call it first in setup().
  void begin();

  // The same on a port that the sketch has opened.
  void begin(Stream &port);

  // Answers the host, sends readings and watches the lease. Nothing happens between calls, so avoid delay().
  void loop();

 private:
  static const uint8_t LONGEST_LINE = 99;

  void receive(char byte);
  void takeLine();
  bool obey(const char *name, const char *command, const char *argument);
  bool set(const char *name, const char *argument);
  void listComponents();
  void sendNextReading();
  void renewLease();
  void watchLease();
  void say(const __FlashStringHelper *text);
  uint32_t leaseMs() const { return hostLeaseMs_ ? hostLeaseMs_ : sketchLeaseMs_; }

  Stream *port_ = nullptr;
  const char *givenId_ = nullptr;
  RollcallId ownId_;

  char line_[LONGEST_LINE + 1] = {};
  uint8_t length_ = 0;
  bool spoiled_ = false;
  bool needsChecksum_ = false;

  uint32_t intervalMs_ = 0;
  uint32_t roundAt_ = 0;
  RollcallComponent *nextToRead_ = nullptr;

  uint32_t sketchLeaseMs_ = 0;
  uint32_t hostLeaseMs_ = 0;
  uint32_t renewedAt_ = 0;
  bool leaseRuns_ = false;
  bool expiryUntold_ = false;
};

extern RollcallBoard Rollcall;

#endif
