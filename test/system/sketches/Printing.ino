// A sketch that knows nothing of Rollcall.
void setup() {
  Serial.begin(9600);
  Serial.println("Weather station, version: 2");
}

void loop() {
  Serial.print("Humidity: ");
  Serial.print(40.0);
  Serial.print("%  Temperature: ");
  Serial.print(21.5);
  Serial.println("°C");
  delay(500);
}
