#ifndef ROLLCALL_COMPONENT_H
#define ROLLCALL_COMPONENT_H

#include <Arduino.h>

// A sensor or a relay. It joins the board when it is made, so it must be global or static, and so must its texts.
class RollcallComponent {
 public:
  // The part's name, such as "DHT22".
  void setModel(const char *model) { model_ = model; }

  // The rest is for the library's own use.
  static RollcallComponent *named(const char *name);
  virtual void begin() {}
  virtual void report(Print &) {}
  virtual bool set(bool) { return false; }
  void describe(Print &port) const;

  static RollcallComponent *first_;
  RollcallComponent *next_ = nullptr;
  // The first letter of its type, with a number from the second of a letter on: r, r2, r3.
  char name_[5] = {};

 protected:
  RollcallComponent(const char *type, const char *units, bool isOutput);
  RollcallComponent(const RollcallComponent &) = delete;

 private:
  const char *type_;
  const char *units_;
  const char *model_ = nullptr;
  bool isOutput_;
};

class RollcallSensor : public RollcallComponent {
 public:
  // `read` is called at the host's interval. It returns NAN where it has no value, and nothing is sent.
  RollcallSensor(const char *type, const char *units, float (*read)(), uint8_t decimals = 2)
      : RollcallComponent(type, units, false), read_(read), decimals_(decimals) {}

 private:
  void report(Print &port) override;

  float (*read_)();
  uint8_t decimals_;
};

// The pin's level that switches the relay on. Most relay modules with an optocoupler are active low.
enum RollcallPolarity { ROLLCALL_ACTIVE_HIGH, ROLLCALL_ACTIVE_LOW };

class RollcallRelay : public RollcallComponent {
 public:
  RollcallRelay(const char *type, uint8_t pin, RollcallPolarity polarity = ROLLCALL_ACTIVE_HIGH)
      : RollcallComponent(type, nullptr, true), pin_(pin), polarity_(polarity) {}

  bool isOn() const { return isOn_; }

 private:
  // Only the host switches a relay: it could not learn of a change that the sketch made.
  void begin() override;
  bool set(bool on) override;

  uint8_t pin_;
  RollcallPolarity polarity_;
  bool isOn_ = false;
};

#endif
