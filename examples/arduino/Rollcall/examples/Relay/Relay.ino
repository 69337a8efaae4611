// A relay on pin 7, which goes off by itself when the hub has been silent for 10 seconds.
#include <Rollcall.h>

RollcallRelay relay("relay", 7);

void setup() {
  Rollcall.setLease(10);
  Rollcall.begin();
}

void loop() {
  Rollcall.loop();
}
