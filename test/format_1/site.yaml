# A synthetic site with every key of format 1. Never edit it: every later version must open it.
format: 1
name: Format one
timezone: Europe/Berlin
day_start: "07:00"
floors: [G, "1", "2"]
elevations: {G: 0, "1": 4.5, "2": 9}
maps: {G: maps/ground.yaml}
walls:
  G: [[[-5, -8], [70, -8], [70, 45], [-5, 45], [-5, -8]]]
depot: pharmacy
places:
  pharmacy: {floor: G, x: 0, y: 0, yaw: 3.14}
  charger: {floor: G, x: 0, y: 20}
  emergency: {floor: G, x: 0, y: 40}
  ward_1: {floor: "1", x: 30, y: 40}
  ward_2: {floor: "2", x: 160, y: 100}
junctions:
  hall: {floor: G, x: 30, y: 0}
corridors:
  - [pharmacy, hall, east]
  - [pharmacy, charger, emergency]
one_way:
  - [emergency, hall]
elevators:
  east:
    x: 30
    y: -5
    yaw: 1.5708
    floors: [G, "1", "2"]
    wait: {mean: 30, sd: 12}
    width: 1.8
    depth: 2.4
    landings:
      "2":
        cabin: {x: 130, y: 100, yaw: 0}
        exit: {x: 133, y: 100}
        spots: [{x: 132, y: 102, yaw: -1}, {x: 132, y: 98}]
travel:
  pace: {mean: 1.2, sd: 0.1}
  ride: {mean: 3, sd: 0.5}
  peaks:
    - {from: "08:00", to: "12:00", pace: 1.5, ride: 3.5}
handling:
  load: {mean: 50, sd: 10}
  service: {mean: 80, sd: 15}
robots:
  amr1:
    capacity: 40
    namespace: wing_a/amr1
    bay: {x: -2, y: 2, yaw: 1}
    charger: charger
    battery: {hours: 20, charge_hours: 1.5, low: 0.15, charged: 0.9}
  amr2: {capacity: 40}
  amr3: {capacity: 40}
priorities:
  routine: {turnaround: 3000, factor: 1, second: 0}
  urgent: {turnaround: 1500, factor: 4, second: 0.1}
  stat: {turnaround: 600, factor: 12, second: 0.6}
costs: {robot: 50, late: 90, late_minute: 5, travel_second: 0.2}
