// A TMP36 on A0, a soil probe on A1, and an active-low relay module with a heater on pin 7 and a pump on pin 8.
#include <Rollcall.h>

float readTemperature() {
  const float celsius = (analogRead(A0) * 5.0 / 1024 - 0.5) * 100;
  // Outside the TMP36's range, a wire has come off: no reading is better than a wrong one.
  return celsius >= -40 && celsius <= 125 ? celsius : NAN;
}

float readMoisture() {
  return analogRead(A1) * 100.0 / 1023;
}

RollcallSensor temperature("temperature", "degrees C", readTemperature, 1);
RollcallSensor moisture("moisture", "percent", readMoisture, 0);
RollcallRelay heater("heater", 7, ROLLCALL_ACTIVE_LOW);
RollcallRelay pump("pump", 8, ROLLCALL_ACTIVE_LOW);

void setup() {
  temperature.setModel("TMP36");
  Rollcall.setId("greenhouse");
  Rollcall.setLease(30);
  Rollcall.begin();
  pinMode(LED_BUILTIN, OUTPUT);
}

void loop() {
  Rollcall.loop();
  digitalWrite(LED_BUILTIN, heater.isOn() ? HIGH : LOW);
}
