# Small enough to check by hand.
format: 1
name: Three wards
timezone: UTC
day_start: "07:30"
floors: [G, "1", "2"]
depot: pharmacy
places:
  pharmacy: {floor: G, x: 0, y: 0}
  emergency: {floor: G, x: 0, y: 40}
  ward_1: {floor: "1", x: 30, y: 40}
  ward_2: {floor: "2", x: 60, y: 0}
elevators:
  east: {x: 30, y: 0, floors: [G, "1", "2"], wait: {mean: 20, sd: 10}}
travel:
  pace: {mean: 1.1, sd: 0.1}
  ride: {mean: 2.7, sd: 0.5}
  peaks:
    - {from: "08:00", to: "12:00", pace: 1.4, ride: 3.2}
handling:
  load: {mean: 60, sd: 10}
  service: {mean: 90, sd: 15}
robots:
  amr1: {capacity: 100}
  amr2: {capacity: 100}
