// Two relays of one type and a sensor with awkward texts, on a board whose millis() wraps two seconds after power-on.
#include <Rollcall.h>

extern volatile unsigned long timer0_millis;

float readOne() {
  return 1;
}

float readInfinity() {
  return INFINITY;
}

RollcallRelay first("relay", 7);
RollcallRelay second("relay", 8);
RollcallSensor one("1|one\n", "", readOne, 0);
RollcallSensor broken("broken", nullptr, readInfinity);

void setup() {
  Rollcall.setId("wrapping");
  Rollcall.begin();
  noInterrupts();
  timer0_millis = -2000UL;
  interrupts();
}

void loop() {
  Rollcall.loop();
}
