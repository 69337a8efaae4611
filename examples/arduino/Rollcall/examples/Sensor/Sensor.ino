// A light-dependent resistor from 5 V to A0, and 10 kilohms from A0 to ground.
#include <Rollcall.h>

float readLight() {
  return analogRead(A0) * 100.0 / 1023;
}

RollcallSensor light("light", "percent", readLight);

void setup() {
  Rollcall.begin();
}

void loop() {
  Rollcall.loop();
}
