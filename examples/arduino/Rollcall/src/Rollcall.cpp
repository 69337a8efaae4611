#include "Rollcall.h"

#include "RollcallLine.h"

RollcallBoard Rollcall;

namespace {

// 23 days: under half the range of millis(), so that differences stay right when it wraps.
const uint32_t LONGEST_SECONDS = 2000000;

bool is(const char *text, const char *word) { return strcmp(text, word) == 0; }

char *skipSpaces(char *text) {
  while (*text == ' ') text++;
  return text;
}

// Reads seconds such as 30 or 0.5. Leaves `ms` alone where the text is anything else.
bool parseSeconds(const char *text, uint32_t &ms) {
  char *end;
  const double seconds = strtod(text, &end);
  if (end == text || *skipSpaces(end) || !(seconds >= 0 && seconds <= LONGEST_SECONDS)) return false;
  ms = seconds > 0 && seconds < 0.001 ? 1 : (uint32_t)(seconds * 1000 + 0.5);
  return true;
}

bool hasChecksum(const char *text, const char *digits) {
  char *end;
  const unsigned long given = strtoul(digits, &end, 10);
  return end != digits && !*end && given == rollcallCrc((const uint8_t *)text, strlen(text));
}

void switchAllOff() {
  for (RollcallComponent *one = RollcallComponent::first_; one; one = one->next_) one->set(false);
}

}  // namespace

void RollcallBoard::setLease(unsigned long seconds) {
  sketchLeaseMs_ = (seconds < LONGEST_SECONDS ? seconds : LONGEST_SECONDS) * 1000;
}

void RollcallBoard::begin() {
  begin(Serial);
  Serial.begin(9600);
}

void RollcallBoard::begin(Stream &port) {
  port_ = &port;
  for (RollcallComponent *one = RollcallComponent::first_; one; one = one->next_) one->begin();
  if (!givenId_) ownId_.begin();
}

void RollcallBoard::loop() {
  if (!port_) return;
  // Lines come first, since one that waited behind a slow sensor still renews the lease. Only those that are
  // here already, so that endless noise cannot keep the lease from running out.
  for (int left = port_->available(); left > 0; left--) receive(port_->read());
  watchLease();
  sendNextReading();
}

void RollcallBoard::receive(char byte) {
  if (byte == '\n' || byte == '\r') {
    line_[length_] = 0;
    if (length_ > 0 && !spoiled_) takeLine();
    length_ = 0;
    spoiled_ = false;
  } else if (byte == 0 || length_ == LONGEST_LINE) {
    spoiled_ = true;
  } else {
    line_[length_++] = byte;
  }
}

// A line is [<name>:]<command>[ <argument>][|<crc>].
void RollcallBoard::takeLine() {
  if (char *bar = strrchr(line_, '|')) {
    *bar = 0;
    if (!hasChecksum(line_, bar + 1)) return;
    if (expiryUntold_) say(F("meta:expired"));
    expiryUntold_ = false;
    renewLease();
  } else if (needsChecksum_) {
    return;
  }

  char *colon = strchr(line_, ':');
  if (colon) *colon = 0;
  const char *name = colon ? line_ : "";
  char *command = skipSpaces(colon ? colon + 1 : line_);
  char *space = strchr(command, ' ');
  if (space) *space = 0;
  const char *argument = space ? skipSpaces(space + 1) : "";
  if (!obey(name, command, argument)) return say(F("nack"));

  RollcallLine ack(*port_);
  ack.add(name).add(F(":ack ")).add(command);
  if (*argument) ack.add(' ').add(argument);
  ack.end();
}

bool RollcallBoard::obey(const char *name, const char *command, const char *argument) {
  if (is(command, "set")) return set(name, argument);
  if (is(command, "lease")) return parseSeconds(argument, hostLeaseMs_);
  if (is(command, "devices")) {
    listComponents();
    return true;
  }
  if (is(command, "info")) {
    const RollcallComponent *component = RollcallComponent::named(name);
    if (component) component->describe(*port_);
    return component;
  }
  if (is(command, "interval") && parseSeconds(argument, intervalMs_)) {
    roundAt_ = millis() - intervalMs_;
    nextToRead_ = nullptr;
    return true;
  }
  if (is(command, "checksum") && *argument) {
    needsChecksum_ = atol(argument) != 0;
    return true;
  }
  return false;
}

bool RollcallBoard::set(const char *name, const char *argument) {
  RollcallComponent *component = RollcallComponent::named(name);
  // As on any rhizo board, all but a number other than 0 means off.
  if (!component || !*argument || !component->set(atol(argument) != 0)) return false;
  // A line without a checksum renews nothing, but what it switches on must not stay on for ever.
  if (!leaseRuns_) renewLease();
  return true;
}

void RollcallBoard::listComponents() {
  RollcallLine names(*port_);
  names.add(F("meta:devices"));
  for (RollcallComponent *one = RollcallComponent::first_; one; one = one->next_) names.add(' ').add(one->name_);
  names.end();
  const char *id = givenId_ ? givenId_ : ownId_.text();
  if (*id) RollcallLine(*port_).add(F("meta:id ")).add(id).end();
  RollcallLine lease(*port_);
  lease.add(F("meta:lease "));
  if (leaseMs() % 1000 == 0) lease.print(leaseMs() / 1000);
  else lease.print(leaseMs() / 1000.0, 3);
  lease.end();
}

// One sensor a call, so that commands get in between slow ones.
void RollcallBoard::sendNextReading() {
  if (!nextToRead_) {
    const uint32_t elapsed = millis() - roundAt_;
    if (intervalMs_ == 0 || elapsed < intervalMs_) return;
    // Keeps to the beat, and drops the rounds that were missed.
    roundAt_ += elapsed - elapsed % intervalMs_;
    nextToRead_ = RollcallComponent::first_;
    if (!nextToRead_) return;
  }
  nextToRead_->report(*port_);
  nextToRead_ = nextToRead_->next_;
}

void RollcallBoard::renewLease() {
  leaseRuns_ = true;
  renewedAt_ = millis();
}

void RollcallBoard::watchLease() {
  if (!leaseRuns_ || leaseMs() == 0 || (uint32_t)(millis() - renewedAt_) < leaseMs()) return;
  switchAllOff();
  leaseRuns_ = false;
  expiryUntold_ = true;
  say(F("meta:expired"));
}

void RollcallBoard::say(const __FlashStringHelper *text) { RollcallLine(*port_).add(text).end(); }
