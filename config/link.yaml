# yaml-language-server: $schema=../amr_scheduler/formats/site.schema.json
# Two synthetic wings, joined by a link that is one robot wide. All sizes and times are assumptions.
format: 1
name: Synthetic Link
floors: [G]
depot: pharmacy

places:
  pharmacy: {floor: G, x: 0, y: 0, yaw: 3.14}
  laboratory: {floor: G, x: 21, y: -7, yaw: -1.57}
  ward: {floor: G, x: 21, y: 12, yaw: 1.57}

junctions:
  west: {floor: G, x: 6, y: 0}
  east: {floor: G, x: 17, y: 0}
  hall: {floor: G, x: 21, y: 0}

corridors:
  - [pharmacy, west, east, hall]
  - [laboratory, hall, ward]

zones:
  link: {corridors: [[west, east]]}

doors:
  ward_door: {between: [hall, ward], wait: {mean: 4, sd: 1}}

# As our robot drives in Gazebo.
travel:
  pace: {mean: 1.1, sd: 0.1}
  manoeuvre: {mean: 3, sd: 1.5}

# Brief, since Gazebo runs in real time.
handling:
  load: {mean: 5, sd: 1}
  service: {mean: 10, sd: 2}

# Each carries its own categories, so that both have to cross the link and to visit the ward.
categories: {medicine: {}, specimen: {}, supplies: {}}

robots:
  amr1: {capacity: 30, carries: [medicine]}
  amr2: {capacity: 30, carries: [specimen, supplies], home: laboratory}
