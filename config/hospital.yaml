# yaml-language-server: $schema=../amr_scheduler/formats/site.schema.json
# A synthetic hospital: the building and all times are assumptions, not measurements.
# Each floor is an H, with a main corridor along y = 0 and a wing at either end.
# Lengths in metres, durations in seconds, angles in radians, weights in kilograms.
format: 1
name: Synthetic General Hospital
day_start: "07:30"
floors: [G, "1", "2", "3", "4", "5"]
depot: pharmacy

maps:
  G: ../worlds/hospital/maps/G.yaml
  "1": ../worlds/hospital/maps/1.yaml
  "2": ../worlds/hospital/maps/2.yaml
  "3": ../worlds/hospital/maps/3.yaml
  "4": ../worlds/hospital/maps/4.yaml
  "5": ../worlds/hospital/maps/5.yaml

places:
  emergency: {floor: G, x: 0, y: 24, yaw: 1.57}
  emergency_short_stay: {floor: G, x: 0, y: -20, yaw: -1.57}
  radiology: {floor: G, x: 42, y: 9, yaw: 1.57}
  pharmacy: {floor: G, x: 60, y: -9, yaw: -1.57}
  laboratory: {floor: G, x: 78, y: 9, yaw: 1.57}
  outpatients: {floor: G, x: 120, y: 24, yaw: 1.57}
  dialysis: {floor: G, x: 120, y: -20, yaw: -1.57}
  kitchen: {floor: G, x: 42, y: -9, yaw: -1.57}
  waste_store: {floor: G, x: 90, y: -9, yaw: -1.57}
  icu_a: {floor: "1", x: 0, y: 24, yaw: 1.57}
  icu_b: {floor: "1", x: 0, y: -20, yaw: -1.57}
  theatres: {floor: "1", x: 42, y: 9, yaw: 1.57}
  recovery: {floor: "1", x: 60, y: -9, yaw: -1.57}
  cath_lab: {floor: "1", x: 78, y: 9, yaw: 1.57}
  endoscopy: {floor: "1", x: 120, y: 24, yaw: 1.57}
  day_surgery: {floor: "1", x: 120, y: -20, yaw: -1.57}
  maternity: {floor: "2", x: 0, y: 24, yaw: 1.57}
  delivery_suite: {floor: "2", x: 0, y: -20, yaw: -1.57}
  neonatal_icu: {floor: "2", x: 42, y: 9, yaw: 1.57}
  ward_2a: {floor: "2", x: 60, y: -9, yaw: -1.57}
  ward_2b: {floor: "2", x: 78, y: 9, yaw: 1.57}
  paediatrics: {floor: "2", x: 120, y: 24, yaw: 1.57}
  paediatric_day_unit: {floor: "2", x: 120, y: -20, yaw: -1.57}
  ward_3a: {floor: "3", x: 0, y: 24, yaw: 1.57}
  ward_3b: {floor: "3", x: 0, y: -20, yaw: -1.57}
  cardiology: {floor: "3", x: 42, y: 9, yaw: 1.57}
  coronary_care: {floor: "3", x: 60, y: -9, yaw: -1.57}
  stroke_unit: {floor: "3", x: 78, y: 9, yaw: 1.57}
  ward_3c: {floor: "3", x: 120, y: 24, yaw: 1.57}
  ward_3d: {floor: "3", x: 120, y: -20, yaw: -1.57}
  ward_4a: {floor: "4", x: 0, y: 24, yaw: 1.57}
  ward_4b: {floor: "4", x: 0, y: -20, yaw: -1.57}
  oncology: {floor: "4", x: 42, y: 9, yaw: 1.57}
  haematology: {floor: "4", x: 60, y: -9, yaw: -1.57}
  chemotherapy: {floor: "4", x: 78, y: 9, yaw: 1.57}
  ward_4c: {floor: "4", x: 120, y: 24, yaw: 1.57}
  ward_4d: {floor: "4", x: 120, y: -20, yaw: -1.57}
  ward_5a: {floor: "5", x: 0, y: 24, yaw: 1.57}
  ward_5b: {floor: "5", x: 0, y: -20, yaw: -1.57}
  geriatrics: {floor: "5", x: 42, y: 9, yaw: 1.57}
  rehabilitation: {floor: "5", x: 60, y: -9, yaw: -1.57}
  palliative_care: {floor: "5", x: 78, y: 9, yaw: 1.57}
  ward_5c: {floor: "5", x: 120, y: 24, yaw: 1.57}

junctions:  # named by floor and by x
  jG_0: {floor: G, x: 0, y: 0}
  jG_30: {floor: G, x: 30, y: 0}
  jG_42: {floor: G, x: 42, y: 0}
  jG_60: {floor: G, x: 60, y: 0}
  jG_78: {floor: G, x: 78, y: 0}
  jG_90: {floor: G, x: 90, y: 0}
  jG_120: {floor: G, x: 120, y: 0}
  j1_0: {floor: "1", x: 0, y: 0}
  j1_30: {floor: "1", x: 30, y: 0}
  j1_42: {floor: "1", x: 42, y: 0}
  j1_60: {floor: "1", x: 60, y: 0}
  j1_78: {floor: "1", x: 78, y: 0}
  j1_90: {floor: "1", x: 90, y: 0}
  j1_120: {floor: "1", x: 120, y: 0}
  j2_0: {floor: "2", x: 0, y: 0}
  j2_30: {floor: "2", x: 30, y: 0}
  j2_42: {floor: "2", x: 42, y: 0}
  j2_60: {floor: "2", x: 60, y: 0}
  j2_78: {floor: "2", x: 78, y: 0}
  j2_90: {floor: "2", x: 90, y: 0}
  j2_120: {floor: "2", x: 120, y: 0}
  j3_0: {floor: "3", x: 0, y: 0}
  j3_30: {floor: "3", x: 30, y: 0}
  j3_42: {floor: "3", x: 42, y: 0}
  j3_60: {floor: "3", x: 60, y: 0}
  j3_78: {floor: "3", x: 78, y: 0}
  j3_90: {floor: "3", x: 90, y: 0}
  j3_120: {floor: "3", x: 120, y: 0}
  j4_0: {floor: "4", x: 0, y: 0}
  j4_30: {floor: "4", x: 30, y: 0}
  j4_42: {floor: "4", x: 42, y: 0}
  j4_60: {floor: "4", x: 60, y: 0}
  j4_78: {floor: "4", x: 78, y: 0}
  j4_90: {floor: "4", x: 90, y: 0}
  j4_120: {floor: "4", x: 120, y: 0}
  j5_0: {floor: "5", x: 0, y: 0}
  j5_30: {floor: "5", x: 30, y: 0}
  j5_42: {floor: "5", x: 42, y: 0}
  j5_60: {floor: "5", x: 60, y: 0}
  j5_78: {floor: "5", x: 78, y: 0}
  j5_90: {floor: "5", x: 90, y: 0}
  j5_120: {floor: "5", x: 120, y: 0}

corridors:
  - [jG_0, jG_30, jG_42, jG_60, jG_78, jG_90, jG_120]
  - [emergency, jG_0, emergency_short_stay]
  - [radiology, jG_42, kitchen]
  - [pharmacy, jG_60, central]
  - [laboratory, jG_78]
  - [outpatients, jG_120, dialysis]
  - [west, jG_30]
  - [east, jG_90, waste_store]
  - [j1_0, j1_30, j1_42, j1_60, j1_78, j1_90, j1_120]
  - [icu_a, j1_0, icu_b]
  - [theatres, j1_42]
  - [recovery, j1_60, central]
  - [cath_lab, j1_78]
  - [endoscopy, j1_120, day_surgery]
  - [west, j1_30]
  - [east, j1_90]
  - [j2_0, j2_30, j2_42, j2_60, j2_78, j2_90, j2_120]
  - [maternity, j2_0, delivery_suite]
  - [neonatal_icu, j2_42]
  - [ward_2a, j2_60, central]
  - [ward_2b, j2_78]
  - [paediatrics, j2_120, paediatric_day_unit]
  - [west, j2_30]
  - [east, j2_90]
  - [j3_0, j3_30, j3_42, j3_60, j3_78, j3_90, j3_120]
  - [ward_3a, j3_0, ward_3b]
  - [cardiology, j3_42]
  - [coronary_care, j3_60]
  - [stroke_unit, j3_78]
  - [ward_3c, j3_120, ward_3d]
  - [west, j3_30]
  - [east, j3_90]
  - [j4_0, j4_30, j4_42, j4_60, j4_78, j4_90, j4_120]
  - [ward_4a, j4_0, ward_4b]
  - [oncology, j4_42]
  - [haematology, j4_60]
  - [chemotherapy, j4_78]
  - [ward_4c, j4_120, ward_4d]
  - [west, j4_30]
  - [east, j4_90]
  - [j5_0, j5_30, j5_42, j5_60, j5_78, j5_90, j5_120]
  - [ward_5a, j5_0, ward_5b]
  - [geriatrics, j5_42]
  - [rehabilitation, j5_60]
  - [palliative_care, j5_78]
  - [ward_5c, j5_120]
  - [west, j5_30]
  - [east, j5_90]

elevators:
  west: {x: 30, y: 5, floors: [G, "1", "2", "3", "4", "5"], wait: {mean: 35, sd: 14}}
  east: {x: 90, y: 5, floors: [G, "1", "2", "3", "4", "5"], wait: {mean: 35, sd: 14}}
  central: {x: 60, y: 5, floors: [G, "1", "2"], wait: {mean: 25, sd: 10}}

travel:
  pace: {mean: 1.1, sd: 0.1}
  ride: {mean: 2.7, sd: 0.5}
  peaks:
    - {from: "08:00", to: "12:00", pace: 1.4, ride: 3.2}
    - {from: "14:00", to: "16:00", pace: 1.3, ride: 3.0}

categories:
  medicine: {}
  specimen: {turnaround: 2700, apart_from: [meal]}
  meal: {turnaround: 2700}
  waste: {apart_from: [medicine, specimen, meal]}

handling:
  load: {mean: 60, sd: 10}
  pickup: {mean: 45, sd: 15}
  service: {mean: 75, sd: 15}

robots:
  amr1: {capacity: 50}
  amr2: {capacity: 50}
  amr3: {capacity: 50}
  amr4: {capacity: 50}
  amr5: {capacity: 20, slots: 6, carries: [medicine, specimen], home: laboratory}
  amr6: {capacity: 120, carries: [meal], home: kitchen, speed: 0.8}

priorities:
  routine: {turnaround: 3600}
  urgent: {turnaround: 1800}
  stat: {turnaround: 900}

costs:
  robot: 400  # per robot used, when a day is planned in advance
  late: 200
  late_minute: 10
  travel_second: 0.1
