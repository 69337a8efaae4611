#include "RollcallComponent.h"

#include <ctype.h>

#include "RollcallLine.h"

RollcallComponent *RollcallComponent::first_ = nullptr;

RollcallComponent::RollcallComponent(const char *type, const char *units, bool isOutput)
    : type_(type), units_(units), isOutput_(isOutput) {
  name_[0] = isalpha((unsigned char)type[0]) ? tolower(type[0]) : 'v';
  uint8_t number = 1;
  RollcallComponent **end = &first_;
  for (; *end; end = &(*end)->next_) number += (*end)->name_[0] == name_[0];
  *end = this;
  if (number == 1) return;
  char *digit = name_ + 1;
  if (number >= 100) *digit++ = '0' + number / 100;
  if (number >= 10) *digit++ = '0' + number / 10 % 10;
  *digit = '0' + number % 10;
}

// Older hosts leave the name out on a board with one component.
RollcallComponent *RollcallComponent::named(const char *name) {
  if (!*name) return first_ && !first_->next_ ? first_ : nullptr;
  RollcallComponent *one = first_;
  while (one && strcmp(one->name_, name) != 0) one = one->next_;
  return one;
}

void RollcallComponent::describe(Print &port) const {
  const auto tell = [&](const __FlashStringHelper *field, const char *text) {
    if (text && *text) RollcallLine(port).add(name_).add(field).add(text).end();
  };
  tell(F(":dir "), isOutput_ ? "out" : "in");
  tell(F(":type "), type_);
  tell(F(":model "), model_);
  tell(F(":units "), units_);
  tell(F(":ver "), "0.1");
  RollcallLine(port).add(name_).add(F(":ready")).end();
}

void RollcallSensor::report(Print &port) {
  const float value = read_();
  // Also false for NaN. Beyond this, print() writes "ovf".
  if (!(fabs(value) <= 4294967040.0)) return;
  RollcallLine line(port);
  line.add(name_).add(F(":v ")).print(value, decimals_);
  line.end();
}

void RollcallRelay::begin() {
  // The level comes first: an output starts low, which would click an active-low relay on.
  set(false);
  pinMode(pin_, OUTPUT);
  // Some chips ignore a write to a pin that is not an output yet.
  set(false);
}

bool RollcallRelay::set(bool on) {
  isOn_ = on;
  digitalWrite(pin_, on == (polarity_ == ROLLCALL_ACTIVE_HIGH) ? HIGH : LOW);
  return true;
}
