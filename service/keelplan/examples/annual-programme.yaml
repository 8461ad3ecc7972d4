# A year's delivery programme from one plant with one berth, in cubic metres and US dollars: five contracts with pick-up
# windows and yearly volumes, a production profile, spot liftings, and starts on a daily grid.
# It is `keelplan generate C1-360` with monthly production, a policy, a charter, cargoes to buy at a premium, and a plan
# by `keelplan plan`.
format: 1
fleet: annual-programme
start: '2027-01-01T00:00:00Z'
end: '2027-12-27T00:00:00Z'
fuel_price_per_t: 500
ports:
- id: Ras Laffan
  position: {lat: 25.93, lon: 51.58}
  call_hours: 20
  tanks:
  - max: 510000
    product: LNG
    level: 306000
    rate_per_day: 55042
    profile:
    - {from: '2027-01-01T00:00:00Z', rate_per_day: 57360}
    - {from: '2027-01-31T00:00:00Z', rate_per_day: 56620}
    - {from: '2027-03-02T00:00:00Z', rate_per_day: 55330}
    - {from: '2027-04-01T00:00:00Z', rate_per_day: 54590}
    - {from: '2027-05-01T00:00:00Z', rate_per_day: 53540}
    - {from: '2027-05-31T00:00:00Z', rate_per_day: 52940}
    - {from: '2027-06-30T00:00:00Z', rate_per_day: 52940}
    - {from: '2027-07-30T00:00:00Z', rate_per_day: 53050}
    - {from: '2027-08-29T00:00:00Z', rate_per_day: 54400}
    - {from: '2027-09-28T00:00:00Z', rate_per_day: 55900}
    - {from: '2027-10-28T00:00:00Z', rate_per_day: 56650}
    - {from: '2027-11-27T00:00:00Z', rate_per_day: 57190}
  start_every_hours: 24
- {id: Dahej, position: {lat: 21.67, lon: 72.5}, berths: 2, call_hours: 20, start_every_hours: 24}
- {id: Dapeng, position: {lat: 22.57, lon: 114.43}, berths: 2, call_hours: 20, start_every_hours: 24}
- {id: Incheon, position: {lat: 37.35, lon: 126.6}, berths: 2, call_hours: 20, start_every_hours: 24}
- {id: Rovigo, position: {lat: 45.09, lon: 12.59}, berths: 2, call_hours: 20, start_every_hours: 24}
- {id: Futtsu, position: {lat: 35.34, lon: 139.82}, berths: 2, call_hours: 20, start_every_hours: 24}
routes:
- {from: Ras Laffan, to: Dahej, distance_nm: 1406}
- {from: Ras Laffan, to: Dapeng, distance_nm: 5510}
- {from: Ras Laffan, to: Incheon, distance_nm: 5966}
- {from: Ras Laffan, to: Rovigo, distance_nm: 4598}
- {from: Ras Laffan, to: Futtsu, distance_nm: 6422}
vessels:
- {id: V01, capacity: {LNG: 135000}, speed_kn: {min: 19, service: 19, max: 19}, fuel_t_per_day: 124, start: {port: Ras Laffan},
  fill: {min: 1, left: 0}, most_discharges: 1}
- {id: V02, capacity: {LNG: 140000}, speed_kn: {min: 19, service: 19, max: 19}, fuel_t_per_day: 127, start: {port: Ras Laffan},
  fill: {min: 1, left: 0}, most_discharges: 1}
- {id: V03, capacity: {LNG: 145000}, speed_kn: {min: 19, service: 19, max: 19}, fuel_t_per_day: 160, start: {port: Ras Laffan},
  fill: {min: 1, left: 0}, most_discharges: 1}
- {id: V04, capacity: {LNG: 135000}, speed_kn: {min: 19, service: 19, max: 19}, fuel_t_per_day: 151, start: {port: Ras Laffan},
  fill: {min: 1, left: 0}, most_discharges: 1}
- {id: V05, capacity: {LNG: 140000}, speed_kn: {min: 19, service: 19, max: 19}, fuel_t_per_day: 154, start: {port: Ras Laffan},
  fill: {min: 1, left: 0}, most_discharges: 1}
- {id: V06, capacity: {LNG: 145000}, speed_kn: {min: 19, service: 19, max: 19}, fuel_t_per_day: 153, start: {port: Ras Laffan},
  fill: {min: 1, left: 0}, most_discharges: 1}
- {id: V07, capacity: {LNG: 135000}, speed_kn: {min: 19, service: 19, max: 19}, fuel_t_per_day: 154, start: {port: Ras Laffan},
  fill: {min: 1, left: 0}, most_discharges: 1}
- {id: V08, capacity: {LNG: 140000}, speed_kn: {min: 19, service: 19, max: 19}, fuel_t_per_day: 157, start: {port: Ras Laffan},
  fill: {min: 1, left: 0}, most_discharges: 1}
- {id: Charter, capacity: {LNG: 140000}, speed_kn: {min: 19, service: 19, max: 19}, fuel_t_per_day: 127, charter: {cost_per_day: 120000,
    notice_hours: 120}, fill: {min: 1, left: 0}, most_discharges: 1}
contracts:
- id: Dahej
  port: Dahej
  product: LNG
  quantity: {min: 135000, max: 145000}
  volume: {min: 3273100, max: 3416900}
  pickups:
  - {from: '2027-01-07T00:00:00Z', to: '2027-01-13T00:00:00Z'}
  - {from: '2027-01-20T00:00:00Z', to: '2027-01-26T00:00:00Z'}
  - {from: '2027-02-07T00:00:00Z', to: '2027-02-13T00:00:00Z'}
  - {from: '2027-02-21T00:00:00Z', to: '2027-02-27T00:00:00Z'}
  - {from: '2027-03-10T00:00:00Z', to: '2027-03-16T00:00:00Z'}
  - {from: '2027-03-24T00:00:00Z', to: '2027-03-30T00:00:00Z'}
  - {from: '2027-04-07T00:00:00Z', to: '2027-04-13T00:00:00Z'}
  - {from: '2027-04-20T00:00:00Z', to: '2027-04-26T00:00:00Z'}
  - {from: '2027-05-08T00:00:00Z', to: '2027-05-14T00:00:00Z'}
  - {from: '2027-05-22T00:00:00Z', to: '2027-05-28T00:00:00Z'}
  - {from: '2027-06-08T00:00:00Z', to: '2027-06-14T00:00:00Z'}
  - {from: '2027-06-22T00:00:00Z', to: '2027-06-28T00:00:00Z'}
  - {from: '2027-07-06T00:00:00Z', to: '2027-07-12T00:00:00Z'}
  - {from: '2027-07-19T00:00:00Z', to: '2027-07-25T00:00:00Z'}
  - {from: '2027-08-06T00:00:00Z', to: '2027-08-12T00:00:00Z'}
  - {from: '2027-08-20T00:00:00Z', to: '2027-08-26T00:00:00Z'}
  - {from: '2027-09-06T00:00:00Z', to: '2027-09-12T00:00:00Z'}
  - {from: '2027-09-20T00:00:00Z', to: '2027-09-26T00:00:00Z'}
  - {from: '2027-10-04T00:00:00Z', to: '2027-10-10T00:00:00Z'}
  - {from: '2027-10-17T00:00:00Z', to: '2027-10-23T00:00:00Z'}
  - {from: '2027-11-04T00:00:00Z', to: '2027-11-10T00:00:00Z'}
  - {from: '2027-11-18T00:00:00Z', to: '2027-11-24T00:00:00Z'}
  - {from: '2027-12-05T00:00:00Z', to: '2027-12-11T00:00:00Z'}
  - {from: '2027-12-19T00:00:00Z', to: '2027-12-25T00:00:00Z'}
  delivery_days: 4
- id: Dapeng
  port: Dapeng
  product: LNG
  quantity: {min: 135000, max: 145000}
  volume: {min: 2726750, max: 2848250}
  pickups:
  - {from: '2027-01-01T00:00:00Z', to: '2027-01-06T00:00:00Z'}
  - {from: '2027-01-17T00:00:00Z', to: '2027-01-23T00:00:00Z'}
  - {from: '2027-02-03T00:00:00Z', to: '2027-02-09T00:00:00Z'}
  - {from: '2027-02-24T00:00:00Z', to: '2027-03-02T00:00:00Z'}
  - {from: '2027-03-13T00:00:00Z', to: '2027-03-19T00:00:00Z'}
  - {from: '2027-03-31T00:00:00Z', to: '2027-04-06T00:00:00Z'}
  - {from: '2027-04-17T00:00:00Z', to: '2027-04-23T00:00:00Z'}
  - {from: '2027-05-04T00:00:00Z', to: '2027-05-10T00:00:00Z'}
  - {from: '2027-05-25T00:00:00Z', to: '2027-05-31T00:00:00Z'}
  - {from: '2027-06-11T00:00:00Z', to: '2027-06-17T00:00:00Z'}
  - {from: '2027-06-29T00:00:00Z', to: '2027-07-05T00:00:00Z'}
  - {from: '2027-07-16T00:00:00Z', to: '2027-07-22T00:00:00Z'}
  - {from: '2027-08-02T00:00:00Z', to: '2027-08-08T00:00:00Z'}
  - {from: '2027-08-23T00:00:00Z', to: '2027-08-29T00:00:00Z'}
  - {from: '2027-09-09T00:00:00Z', to: '2027-09-15T00:00:00Z'}
  - {from: '2027-09-27T00:00:00Z', to: '2027-10-03T00:00:00Z'}
  - {from: '2027-10-14T00:00:00Z', to: '2027-10-20T00:00:00Z'}
  - {from: '2027-10-31T00:00:00Z', to: '2027-11-06T00:00:00Z'}
  - {from: '2027-11-21T00:00:00Z', to: '2027-11-27T00:00:00Z'}
  - {from: '2027-12-08T00:00:00Z', to: '2027-12-14T00:00:00Z'}
  delivery_days: 13
- id: Incheon
  port: Incheon
  product: LNG
  quantity: {min: 135000, max: 145000}
  volume: {min: 2726750, max: 2848250}
  pickups:
  - {from: '2027-01-14T00:00:00Z', to: '2027-01-20T00:00:00Z'}
  - {from: '2027-01-31T00:00:00Z', to: '2027-02-06T00:00:00Z'}
  - {from: '2027-02-17T00:00:00Z', to: '2027-02-23T00:00:00Z'}
  - {from: '2027-03-07T00:00:00Z', to: '2027-03-13T00:00:00Z'}
  - {from: '2027-03-27T00:00:00Z', to: '2027-04-02T00:00:00Z'}
  - {from: '2027-04-14T00:00:00Z', to: '2027-04-20T00:00:00Z'}
  - {from: '2027-05-01T00:00:00Z', to: '2027-05-07T00:00:00Z'}
  - {from: '2027-05-18T00:00:00Z', to: '2027-05-24T00:00:00Z'}
  - {from: '2027-06-05T00:00:00Z', to: '2027-06-11T00:00:00Z'}
  - {from: '2027-06-25T00:00:00Z', to: '2027-07-01T00:00:00Z'}
  - {from: '2027-07-13T00:00:00Z', to: '2027-07-19T00:00:00Z'}
  - {from: '2027-07-30T00:00:00Z', to: '2027-08-05T00:00:00Z'}
  - {from: '2027-08-16T00:00:00Z', to: '2027-08-22T00:00:00Z'}
  - {from: '2027-09-03T00:00:00Z', to: '2027-09-09T00:00:00Z'}
  - {from: '2027-09-23T00:00:00Z', to: '2027-09-29T00:00:00Z'}
  - {from: '2027-10-11T00:00:00Z', to: '2027-10-17T00:00:00Z'}
  - {from: '2027-10-28T00:00:00Z', to: '2027-11-03T00:00:00Z'}
  - {from: '2027-11-14T00:00:00Z', to: '2027-11-20T00:00:00Z'}
  - {from: '2027-12-02T00:00:00Z', to: '2027-12-08T00:00:00Z'}
  - {from: '2027-12-22T00:00:00Z', to: '2027-12-26T00:00:00Z'}
  delivery_days: 14
- id: Rovigo
  port: Rovigo
  product: LNG
  quantity: {min: 135000, max: 145000}
  volume: {min: 2726750, max: 2848250}
  pickups:
  - {from: '2027-01-10T00:00:00Z', to: '2027-01-16T00:00:00Z'}
  - {from: '2027-01-27T00:00:00Z', to: '2027-02-02T00:00:00Z'}
  - {from: '2027-02-14T00:00:00Z', to: '2027-02-20T00:00:00Z'}
  - {from: '2027-03-03T00:00:00Z', to: '2027-03-09T00:00:00Z'}
  - {from: '2027-03-20T00:00:00Z', to: '2027-03-26T00:00:00Z'}
  - {from: '2027-04-10T00:00:00Z', to: '2027-04-16T00:00:00Z'}
  - {from: '2027-04-27T00:00:00Z', to: '2027-05-03T00:00:00Z'}
  - {from: '2027-05-15T00:00:00Z', to: '2027-05-21T00:00:00Z'}
  - {from: '2027-06-01T00:00:00Z', to: '2027-06-07T00:00:00Z'}
  - {from: '2027-06-18T00:00:00Z', to: '2027-06-24T00:00:00Z'}
  - {from: '2027-07-09T00:00:00Z', to: '2027-07-15T00:00:00Z'}
  - {from: '2027-07-26T00:00:00Z', to: '2027-08-01T00:00:00Z'}
  - {from: '2027-08-13T00:00:00Z', to: '2027-08-19T00:00:00Z'}
  - {from: '2027-08-30T00:00:00Z', to: '2027-09-05T00:00:00Z'}
  - {from: '2027-09-16T00:00:00Z', to: '2027-09-22T00:00:00Z'}
  - {from: '2027-10-07T00:00:00Z', to: '2027-10-13T00:00:00Z'}
  - {from: '2027-10-24T00:00:00Z', to: '2027-10-30T00:00:00Z'}
  - {from: '2027-11-11T00:00:00Z', to: '2027-11-17T00:00:00Z'}
  - {from: '2027-11-28T00:00:00Z', to: '2027-12-04T00:00:00Z'}
  - {from: '2027-12-15T00:00:00Z', to: '2027-12-21T00:00:00Z'}
  delivery_days: 11
- id: Futtsu
  port: Futtsu
  product: LNG
  quantity: {min: 135000, max: 145000}
  volume: {min: 2726750, max: 2848250}
  pickups:
  - {from: '2027-01-03T00:00:00Z', to: '2027-01-09T00:00:00Z'}
  - {from: '2027-01-24T00:00:00Z', to: '2027-01-30T00:00:00Z'}
  - {from: '2027-02-10T00:00:00Z', to: '2027-02-16T00:00:00Z'}
  - {from: '2027-02-28T00:00:00Z', to: '2027-03-06T00:00:00Z'}
  - {from: '2027-03-17T00:00:00Z', to: '2027-03-23T00:00:00Z'}
  - {from: '2027-04-03T00:00:00Z', to: '2027-04-09T00:00:00Z'}
  - {from: '2027-04-24T00:00:00Z', to: '2027-04-30T00:00:00Z'}
  - {from: '2027-05-11T00:00:00Z', to: '2027-05-17T00:00:00Z'}
  - {from: '2027-05-29T00:00:00Z', to: '2027-06-04T00:00:00Z'}
  - {from: '2027-06-15T00:00:00Z', to: '2027-06-21T00:00:00Z'}
  - {from: '2027-07-02T00:00:00Z', to: '2027-07-08T00:00:00Z'}
  - {from: '2027-07-23T00:00:00Z', to: '2027-07-29T00:00:00Z'}
  - {from: '2027-08-09T00:00:00Z', to: '2027-08-15T00:00:00Z'}
  - {from: '2027-08-27T00:00:00Z', to: '2027-09-02T00:00:00Z'}
  - {from: '2027-09-13T00:00:00Z', to: '2027-09-19T00:00:00Z'}
  - {from: '2027-09-30T00:00:00Z', to: '2027-10-06T00:00:00Z'}
  - {from: '2027-10-21T00:00:00Z', to: '2027-10-27T00:00:00Z'}
  - {from: '2027-11-07T00:00:00Z', to: '2027-11-13T00:00:00Z'}
  - {from: '2027-11-25T00:00:00Z', to: '2027-12-01T00:00:00Z'}
  - {from: '2027-12-12T00:00:00Z', to: '2027-12-18T00:00:00Z'}
  delivery_days: 15
sales:
- {id: Spot, port: Ras Laffan, product: LNG, quantity: {min: 140000, max: 140000}}
purchases:
- {id: Market, product: LNG, price: 100, notice_hours: 240}
plan:
- {id: c001, vessel: V02, port: Ras Laffan, start: '2027-01-01T00:00:00Z', load: {LNG: 140000}}
- {id: c002, vessel: V01, port: Ras Laffan, start: '2027-01-03T00:00:00Z', load: {LNG: 135000}}
- {id: c003, vessel: V07, port: Ras Laffan, start: '2027-01-07T00:00:00Z', load: {LNG: 135000}}
- {id: c004, vessel: V04, port: Ras Laffan, start: '2027-01-10T00:00:00Z', load: {LNG: 135000}}
- {id: c005, vessel: V07, port: Dahej, start: '2027-01-11T00:00:00Z', discharge: {LNG: 135000}, order: Dahej-1}
- {id: c006, vessel: V02, port: Dapeng, start: '2027-01-14T00:00:00Z', discharge: {LNG: 140000}, order: Dapeng-1}
- {id: c007, vessel: Spot, port: Ras Laffan, start: '2027-01-14T00:00:00Z', load: {LNG: 140000}}
- {id: c008, vessel: Spot, port: Ras Laffan, start: '2027-01-16T00:00:00Z', load: {LNG: 140000}}
- {id: c009, vessel: V07, port: Ras Laffan, start: '2027-01-17T00:00:00Z', load: {LNG: 135000}}
- {id: c010, vessel: V06, port: Ras Laffan, start: '2027-01-18T00:00:00Z', load: {LNG: 145000}}
- {id: c011, vessel: V01, port: Futtsu, start: '2027-01-18T00:00:00Z', discharge: {LNG: 135000}, order: Futtsu-1}
- {id: c012, vessel: V05, port: Ras Laffan, start: '2027-01-20T00:00:00Z', load: {LNG: 140000}}
- {id: c013, vessel: V04, port: Rovigo, start: '2027-01-21T00:00:00Z', discharge: {LNG: 135000}, order: Rovigo-1}
- {id: c014, vessel: V05, port: Dahej, start: '2027-01-24T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-2}
- {id: c015, vessel: Spot, port: Ras Laffan, start: '2027-01-26T00:00:00Z', load: {LNG: 140000}}
- {id: c016, vessel: V05, port: Ras Laffan, start: '2027-01-28T00:00:00Z', load: {LNG: 140000}}
- {id: c017, vessel: V02, port: Ras Laffan, start: '2027-01-29T00:00:00Z', load: {LNG: 140000}}
- {id: c018, vessel: V07, port: Dapeng, start: '2027-01-30T00:00:00Z', discharge: {LNG: 135000}, order: Dapeng-2}
- {id: c019, vessel: V06, port: Incheon, start: '2027-02-01T00:00:00Z', discharge: {LNG: 145000}, order: Incheon-1}
- {id: c020, vessel: V01, port: Ras Laffan, start: '2027-02-02T00:00:00Z', load: {LNG: 135000}}
- {id: c021, vessel: V04, port: Ras Laffan, start: '2027-02-03T00:00:00Z', load: {LNG: 135000}}
- {id: c022, vessel: V08, port: Ras Laffan, start: '2027-02-07T00:00:00Z', load: {LNG: 140000}}
- {id: c023, vessel: V02, port: Rovigo, start: '2027-02-09T00:00:00Z', discharge: {LNG: 140000}, order: Rovigo-2}
- {id: c024, vessel: Spot, port: Ras Laffan, start: '2027-02-09T00:00:00Z', load: {LNG: 140000}}
- {id: c025, vessel: V08, port: Dahej, start: '2027-02-11T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-3}
- {id: c026, vessel: V05, port: Futtsu, start: '2027-02-12T00:00:00Z', discharge: {LNG: 140000}, order: Futtsu-2}
- {id: c027, vessel: Spot, port: Ras Laffan, start: '2027-02-12T00:00:00Z', load: {LNG: 140000}}
- {id: c028, vessel: Spot, port: Ras Laffan, start: '2027-02-14T00:00:00Z', load: {LNG: 140000}}
- {id: c029, vessel: V06, port: Ras Laffan, start: '2027-02-15T00:00:00Z', load: {LNG: 145000}}
- {id: c030, vessel: V01, port: Incheon, start: '2027-02-16T00:00:00Z', discharge: {LNG: 135000}, order: Incheon-2}
- {id: c031, vessel: V04, port: Dapeng, start: '2027-02-16T00:00:00Z', discharge: {LNG: 135000}, order: Dapeng-3}
- {id: c032, vessel: V07, port: Ras Laffan, start: '2027-02-16T00:00:00Z', load: {LNG: 135000}}
- {id: c033, vessel: V02, port: Ras Laffan, start: '2027-02-20T00:00:00Z', load: {LNG: 140000}}
- {id: c034, vessel: Spot, port: Ras Laffan, start: '2027-02-24T00:00:00Z', load: {LNG: 140000}}
- {id: c035, vessel: V07, port: Rovigo, start: '2027-02-27T00:00:00Z', discharge: {LNG: 135000}, order: Rovigo-3}
- {id: c036, vessel: V05, port: Ras Laffan, start: '2027-02-27T00:00:00Z', load: {LNG: 140000}}
- {id: c037, vessel: V04, port: Ras Laffan, start: '2027-03-01T00:00:00Z', load: {LNG: 135000}}
- {id: c038, vessel: V06, port: Futtsu, start: '2027-03-02T00:00:00Z', discharge: {LNG: 145000}, order: Futtsu-3}
- {id: c039, vessel: V01, port: Ras Laffan, start: '2027-03-02T00:00:00Z', load: {LNG: 135000}}
- {id: c040, vessel: V05, port: Dahej, start: '2027-03-03T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-4}
- {id: c041, vessel: V08, port: Ras Laffan, start: '2027-03-03T00:00:00Z', load: {LNG: 140000}}
- {id: c042, vessel: V02, port: Incheon, start: '2027-03-06T00:00:00Z', discharge: {LNG: 140000}, order: Incheon-3}
- {id: c043, vessel: V05, port: Ras Laffan, start: '2027-03-07T00:00:00Z', load: {LNG: 140000}}
- {id: c044, vessel: V07, port: Ras Laffan, start: '2027-03-10T00:00:00Z', load: {LNG: 135000}}
- {id: c045, vessel: V04, port: Dapeng, start: '2027-03-14T00:00:00Z', discharge: {LNG: 135000}, order: Dapeng-4}
- {id: c046, vessel: V08, port: Rovigo, start: '2027-03-14T00:00:00Z', discharge: {LNG: 140000}, order: Rovigo-4}
- {id: c047, vessel: V07, port: Dahej, start: '2027-03-14T00:00:00Z', discharge: {LNG: 135000}, order: Dahej-5}
- {id: c048, vessel: Spot, port: Ras Laffan, start: '2027-03-14T00:00:00Z', load: {LNG: 140000}}
- {id: c049, vessel: Spot, port: Ras Laffan, start: '2027-03-16T00:00:00Z', load: {LNG: 140000}}
- {id: c050, vessel: V01, port: Futtsu, start: '2027-03-17T00:00:00Z', discharge: {LNG: 135000}, order: Futtsu-4}
- {id: c051, vessel: V06, port: Ras Laffan, start: '2027-03-17T00:00:00Z', load: {LNG: 145000}}
- {id: c052, vessel: V02, port: Ras Laffan, start: '2027-03-20T00:00:00Z', load: {LNG: 140000}}
- {id: c053, vessel: V05, port: Incheon, start: '2027-03-21T00:00:00Z', discharge: {LNG: 140000}, order: Incheon-4}
- {id: c054, vessel: V07, port: Ras Laffan, start: '2027-03-21T00:00:00Z', load: {LNG: 135000}}
- {id: c055, vessel: Spot, port: Ras Laffan, start: '2027-03-26T00:00:00Z', load: {LNG: 140000}}
- {id: c056, vessel: V04, port: Ras Laffan, start: '2027-03-27T00:00:00Z', load: {LNG: 135000}}
- {id: c057, vessel: V06, port: Dapeng, start: '2027-03-30T00:00:00Z', discharge: {LNG: 145000}, order: Dapeng-5}
- {id: c058, vessel: V04, port: Dahej, start: '2027-03-31T00:00:00Z', discharge: {LNG: 135000}, order: Dahej-6}
- {id: c059, vessel: Spot, port: Ras Laffan, start: '2027-03-31T00:00:00Z', load: {LNG: 140000}}
- {id: c060, vessel: V07, port: Rovigo, start: '2027-04-01T00:00:00Z', discharge: {LNG: 135000}, order: Rovigo-5}
- {id: c061, vessel: V01, port: Ras Laffan, start: '2027-04-01T00:00:00Z', load: {LNG: 135000}}
- {id: c062, vessel: V02, port: Futtsu, start: '2027-04-04T00:00:00Z', discharge: {LNG: 140000}, order: Futtsu-5}
- {id: c063, vessel: V04, port: Ras Laffan, start: '2027-04-04T00:00:00Z', load: {LNG: 135000}}
- {id: c064, vessel: V05, port: Ras Laffan, start: '2027-04-05T00:00:00Z', load: {LNG: 140000}}
- {id: c065, vessel: Spot, port: Ras Laffan, start: '2027-04-10T00:00:00Z', load: {LNG: 140000}}
- {id: c066, vessel: V06, port: Ras Laffan, start: '2027-04-12T00:00:00Z', load: {LNG: 145000}}
- {id: c067, vessel: V07, port: Ras Laffan, start: '2027-04-13T00:00:00Z', load: {LNG: 135000}}
- {id: c068, vessel: V01, port: Incheon, start: '2027-04-15T00:00:00Z', discharge: {LNG: 135000}, order: Incheon-5}
- {id: c069, vessel: V06, port: Dahej, start: '2027-04-16T00:00:00Z', discharge: {LNG: 145000}, order: Dahej-7}
- {id: c070, vessel: V05, port: Dapeng, start: '2027-04-18T00:00:00Z', discharge: {LNG: 140000}, order: Dapeng-6}
- {id: c071, vessel: Spot, port: Ras Laffan, start: '2027-04-18T00:00:00Z', load: {LNG: 140000}}
- {id: c072, vessel: V04, port: Futtsu, start: '2027-04-19T00:00:00Z', discharge: {LNG: 135000}, order: Futtsu-6}
- {id: c073, vessel: V02, port: Ras Laffan, start: '2027-04-19T00:00:00Z', load: {LNG: 140000}}
- {id: c074, vessel: V08, port: Ras Laffan, start: '2027-04-20T00:00:00Z', load: {LNG: 140000}}
- {id: c075, vessel: V06, port: Ras Laffan, start: '2027-04-21T00:00:00Z', load: {LNG: 145000}}
- {id: c076, vessel: V07, port: Rovigo, start: '2027-04-24T00:00:00Z', discharge: {LNG: 135000}, order: Rovigo-6}
- {id: c077, vessel: V08, port: Dahej, start: '2027-04-24T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-8}
- {id: c078, vessel: Spot, port: Ras Laffan, start: '2027-04-28T00:00:00Z', load: {LNG: 140000}}
- {id: c079, vessel: V01, port: Ras Laffan, start: '2027-04-29T00:00:00Z', load: {LNG: 135000}}
- {id: c080, vessel: V05, port: Ras Laffan, start: '2027-05-01T00:00:00Z', load: {LNG: 140000}}
- {id: c081, vessel: V02, port: Incheon, start: '2027-05-03T00:00:00Z', discharge: {LNG: 140000}, order: Incheon-6}
- {id: c082, vessel: V06, port: Dapeng, start: '2027-05-04T00:00:00Z', discharge: {LNG: 145000}, order: Dapeng-7}
- {id: c083, vessel: V04, port: Ras Laffan, start: '2027-05-04T00:00:00Z', load: {LNG: 135000}}
- {id: c084, vessel: V07, port: Ras Laffan, start: '2027-05-05T00:00:00Z', load: {LNG: 135000}}
- {id: c085, vessel: V08, port: Ras Laffan, start: '2027-05-08T00:00:00Z', load: {LNG: 140000}}
- {id: c086, vessel: V05, port: Rovigo, start: '2027-05-12T00:00:00Z', discharge: {LNG: 140000}, order: Rovigo-7}
- {id: c087, vessel: V08, port: Dahej, start: '2027-05-12T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-9}
- {id: c088, vessel: V01, port: Futtsu, start: '2027-05-14T00:00:00Z', discharge: {LNG: 135000}, order: Futtsu-7}
- {id: c089, vessel: Spot, port: Ras Laffan, start: '2027-05-14T00:00:00Z', load: {LNG: 140000}}
- {id: c090, vessel: V08, port: Ras Laffan, start: '2027-05-16T00:00:00Z', load: {LNG: 140000}}
- {id: c091, vessel: V02, port: Ras Laffan, start: '2027-05-17T00:00:00Z', load: {LNG: 140000}}
- {id: c092, vessel: V04, port: Incheon, start: '2027-05-18T00:00:00Z', discharge: {LNG: 135000}, order: Incheon-7}
- {id: c093, vessel: V07, port: Dapeng, start: '2027-05-18T00:00:00Z', discharge: {LNG: 135000}, order: Dapeng-8}
- {id: c094, vessel: V06, port: Ras Laffan, start: '2027-05-18T00:00:00Z', load: {LNG: 145000}}
- {id: c095, vessel: V05, port: Ras Laffan, start: '2027-05-23T00:00:00Z', load: {LNG: 140000}}
- {id: c096, vessel: Spot, port: Ras Laffan, start: '2027-05-27T00:00:00Z', load: {LNG: 140000}}
- {id: c097, vessel: V08, port: Rovigo, start: '2027-05-27T00:00:00Z', discharge: {LNG: 140000}, order: Rovigo-8}
- {id: c098, vessel: V05, port: Dahej, start: '2027-05-27T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-10}
- {id: c099, vessel: V01, port: Ras Laffan, start: '2027-05-29T00:00:00Z', load: {LNG: 135000}}
- {id: c100, vessel: V05, port: Ras Laffan, start: '2027-05-31T00:00:00Z', load: {LNG: 140000}}
- {id: c101, vessel: V07, port: Ras Laffan, start: '2027-06-01T00:00:00Z', load: {LNG: 135000}}
- {id: c102, vessel: V02, port: Futtsu, start: '2027-06-01T00:00:00Z', discharge: {LNG: 140000}, order: Futtsu-8}
- {id: c103, vessel: V06, port: Incheon, start: '2027-06-01T00:00:00Z', discharge: {LNG: 145000}, order: Incheon-8}
- {id: c104, vessel: V04, port: Ras Laffan, start: '2027-06-05T00:00:00Z', load: {LNG: 135000}}
- {id: c105, vessel: V08, port: Ras Laffan, start: '2027-06-08T00:00:00Z', load: {LNG: 140000}}
- {id: c106, vessel: V01, port: Dapeng, start: '2027-06-11T00:00:00Z', discharge: {LNG: 135000}, order: Dapeng-9}
- {id: c107, vessel: Spot, port: Ras Laffan, start: '2027-06-11T00:00:00Z', load: {LNG: 140000}}
- {id: c108, vessel: V07, port: Rovigo, start: '2027-06-12T00:00:00Z', discharge: {LNG: 135000}, order: Rovigo-9}
- {id: c109, vessel: V08, port: Dahej, start: '2027-06-12T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-11}
- {id: c110, vessel: Spot, port: Ras Laffan, start: '2027-06-14T00:00:00Z', load: {LNG: 140000}}
- {id: c111, vessel: V05, port: Futtsu, start: '2027-06-15T00:00:00Z', discharge: {LNG: 140000}, order: Futtsu-9}
- {id: c112, vessel: V06, port: Ras Laffan, start: '2027-06-15T00:00:00Z', load: {LNG: 145000}}
- {id: c113, vessel: V02, port: Ras Laffan, start: '2027-06-16T00:00:00Z', load: {LNG: 140000}}
- {id: c114, vessel: V04, port: Incheon, start: '2027-06-19T00:00:00Z', discharge: {LNG: 135000}, order: Incheon-9}
- {id: c115, vessel: Spot, port: Ras Laffan, start: '2027-06-22T00:00:00Z', load: {LNG: 140000}}
- {id: c116, vessel: V07, port: Ras Laffan, start: '2027-06-23T00:00:00Z', load: {LNG: 135000}}
- {id: c117, vessel: V01, port: Ras Laffan, start: '2027-06-24T00:00:00Z', load: {LNG: 135000}}
- {id: c118, vessel: V07, port: Dahej, start: '2027-06-27T00:00:00Z', discharge: {LNG: 135000}, order: Dahej-12}
- {id: c119, vessel: V02, port: Dapeng, start: '2027-06-29T00:00:00Z', discharge: {LNG: 140000}, order: Dapeng-10}
- {id: c120, vessel: V06, port: Futtsu, start: '2027-06-30T00:00:00Z', discharge: {LNG: 145000}, order: Futtsu-10}
- {id: c121, vessel: Spot, port: Ras Laffan, start: '2027-06-30T00:00:00Z', load: {LNG: 140000}}
- {id: c122, vessel: V07, port: Ras Laffan, start: '2027-07-01T00:00:00Z', load: {LNG: 135000}}
- {id: c123, vessel: V04, port: Ras Laffan, start: '2027-07-03T00:00:00Z', load: {LNG: 135000}}
- {id: c124, vessel: V05, port: Ras Laffan, start: '2027-07-04T00:00:00Z', load: {LNG: 140000}}
- {id: c125, vessel: V01, port: Rovigo, start: '2027-07-05T00:00:00Z', discharge: {LNG: 135000}, order: Rovigo-10}
- {id: c126, vessel: V08, port: Ras Laffan, start: '2027-07-06T00:00:00Z', load: {LNG: 140000}}
- {id: c127, vessel: V08, port: Dahej, start: '2027-07-10T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-13}
- {id: c128, vessel: V02, port: Ras Laffan, start: '2027-07-12T00:00:00Z', load: {LNG: 140000}}
- {id: c129, vessel: V07, port: Incheon, start: '2027-07-15T00:00:00Z', discharge: {LNG: 135000}, order: Incheon-10}
- {id: c130, vessel: Spot, port: Ras Laffan, start: '2027-07-15T00:00:00Z', load: {LNG: 140000}}
- {id: c131, vessel: V04, port: Dapeng, start: '2027-07-16T00:00:00Z', discharge: {LNG: 135000}, order: Dapeng-11}
- {id: c132, vessel: V06, port: Ras Laffan, start: '2027-07-16T00:00:00Z', load: {LNG: 145000}}
- {id: c133, vessel: V01, port: Ras Laffan, start: '2027-07-17T00:00:00Z', load: {LNG: 135000}}
- {id: c134, vessel: V05, port: Futtsu, start: '2027-07-19T00:00:00Z', discharge: {LNG: 140000}, order: Futtsu-11}
- {id: c135, vessel: V08, port: Ras Laffan, start: '2027-07-19T00:00:00Z', load: {LNG: 140000}}
- {id: c136, vessel: V02, port: Rovigo, start: '2027-07-23T00:00:00Z', discharge: {LNG: 140000}, order: Rovigo-11}
- {id: c137, vessel: V08, port: Dahej, start: '2027-07-23T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-14}
- {id: c138, vessel: Spot, port: Ras Laffan, start: '2027-07-26T00:00:00Z', load: {LNG: 140000}}
- {id: c139, vessel: V06, port: Dapeng, start: '2027-07-29T00:00:00Z', discharge: {LNG: 145000}, order: Dapeng-12}
- {id: c140, vessel: V04, port: Ras Laffan, start: '2027-07-29T00:00:00Z', load: {LNG: 135000}}
- {id: c141, vessel: V07, port: Ras Laffan, start: '2027-07-30T00:00:00Z', load: {LNG: 135000}}
- {id: c142, vessel: V01, port: Incheon, start: '2027-07-31T00:00:00Z', discharge: {LNG: 135000}, order: Incheon-11}
- {id: c143, vessel: V08, port: Ras Laffan, start: '2027-08-02T00:00:00Z', load: {LNG: 140000}}
- {id: c144, vessel: V02, port: Ras Laffan, start: '2027-08-03T00:00:00Z', load: {LNG: 140000}}
- {id: c145, vessel: Spot, port: Ras Laffan, start: '2027-08-08T00:00:00Z', load: {LNG: 140000}}
- {id: c146, vessel: V05, port: Ras Laffan, start: '2027-08-09T00:00:00Z', load: {LNG: 140000}}
- {id: c147, vessel: V07, port: Rovigo, start: '2027-08-10T00:00:00Z', discharge: {LNG: 135000}, order: Rovigo-12}
- {id: c148, vessel: V06, port: Ras Laffan, start: '2027-08-11T00:00:00Z', load: {LNG: 145000}}
- {id: c149, vessel: V04, port: Futtsu, start: '2027-08-13T00:00:00Z', discharge: {LNG: 135000}, order: Futtsu-12}
- {id: c150, vessel: V08, port: Dapeng, start: '2027-08-15T00:00:00Z', discharge: {LNG: 140000}, order: Dapeng-13}
- {id: c151, vessel: V06, port: Dahej, start: '2027-08-15T00:00:00Z', discharge: {LNG: 145000}, order: Dahej-15}
- {id: c152, vessel: V01, port: Ras Laffan, start: '2027-08-16T00:00:00Z', load: {LNG: 135000}}
- {id: c153, vessel: V02, port: Incheon, start: '2027-08-17T00:00:00Z', discharge: {LNG: 140000}, order: Incheon-12}
- {id: c154, vessel: V06, port: Ras Laffan, start: '2027-08-19T00:00:00Z', load: {LNG: 145000}}
- {id: c155, vessel: V07, port: Ras Laffan, start: '2027-08-21T00:00:00Z', load: {LNG: 135000}}
- {id: c156, vessel: V05, port: Futtsu, start: '2027-08-24T00:00:00Z', discharge: {LNG: 140000}, order: Futtsu-13}
- {id: c157, vessel: Spot, port: Ras Laffan, start: '2027-08-24T00:00:00Z', load: {LNG: 140000}}
- {id: c158, vessel: V07, port: Dahej, start: '2027-08-25T00:00:00Z', discharge: {LNG: 135000}, order: Dahej-16}
- {id: c159, vessel: Spot, port: Ras Laffan, start: '2027-08-26T00:00:00Z', load: {LNG: 140000}}
- {id: c160, vessel: V07, port: Ras Laffan, start: '2027-08-29T00:00:00Z', load: {LNG: 135000}}
- {id: c161, vessel: V01, port: Incheon, start: '2027-08-30T00:00:00Z', discharge: {LNG: 135000}, order: Incheon-13}
- {id: c162, vessel: V06, port: Rovigo, start: '2027-08-30T00:00:00Z', discharge: {LNG: 145000}, order: Rovigo-13}
- {id: c163, vessel: V02, port: Ras Laffan, start: '2027-08-31T00:00:00Z', load: {LNG: 140000}}
- {id: c164, vessel: V04, port: Ras Laffan, start: '2027-09-01T00:00:00Z', load: {LNG: 135000}}
- {id: c165, vessel: Spot, port: Ras Laffan, start: '2027-09-06T00:00:00Z', load: {LNG: 140000}}
- {id: c166, vessel: V05, port: Ras Laffan, start: '2027-09-08T00:00:00Z', load: {LNG: 140000}}
- {id: c167, vessel: V06, port: Ras Laffan, start: '2027-09-10T00:00:00Z', load: {LNG: 145000}}
- {id: c168, vessel: V07, port: Dapeng, start: '2027-09-11T00:00:00Z', discharge: {LNG: 135000}, order: Dapeng-14}
- {id: c169, vessel: V02, port: Rovigo, start: '2027-09-11T00:00:00Z', discharge: {LNG: 140000}, order: Rovigo-14}
- {id: c170, vessel: V08, port: Ras Laffan, start: '2027-09-11T00:00:00Z', load: {LNG: 140000}}
- {id: c171, vessel: V01, port: Ras Laffan, start: '2027-09-13T00:00:00Z', load: {LNG: 135000}}
- {id: c172, vessel: V08, port: Dahej, start: '2027-09-15T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-17}
- {id: c173, vessel: V04, port: Futtsu, start: '2027-09-16T00:00:00Z', discharge: {LNG: 135000}, order: Futtsu-14}
- {id: c174, vessel: Spot, port: Ras Laffan, start: '2027-09-19T00:00:00Z', load: {LNG: 140000}}
- {id: c175, vessel: Spot, port: Ras Laffan, start: '2027-09-21T00:00:00Z', load: {LNG: 140000}}
- {id: c176, vessel: V05, port: Incheon, start: '2027-09-22T00:00:00Z', discharge: {LNG: 140000}, order: Incheon-14}
- {id: c177, vessel: V02, port: Ras Laffan, start: '2027-09-22T00:00:00Z', load: {LNG: 140000}}
- {id: c178, vessel: V06, port: Dapeng, start: '2027-09-23T00:00:00Z', discharge: {LNG: 145000}, order: Dapeng-15}
- {id: c179, vessel: V07, port: Ras Laffan, start: '2027-09-24T00:00:00Z', load: {LNG: 135000}}
- {id: c180, vessel: V08, port: Ras Laffan, start: '2027-09-25T00:00:00Z', load: {LNG: 140000}}
- {id: c181, vessel: V01, port: Futtsu, start: '2027-09-28T00:00:00Z', discharge: {LNG: 135000}, order: Futtsu-15}
- {id: c182, vessel: V08, port: Dahej, start: '2027-09-29T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-18}
- {id: c183, vessel: V04, port: Ras Laffan, start: '2027-10-01T00:00:00Z', load: {LNG: 135000}}
- {id: c184, vessel: V02, port: Rovigo, start: '2027-10-03T00:00:00Z', discharge: {LNG: 140000}, order: Rovigo-15}
- {id: c185, vessel: Spot, port: Ras Laffan, start: '2027-10-04T00:00:00Z', load: {LNG: 140000}}
- {id: c186, vessel: V06, port: Ras Laffan, start: '2027-10-06T00:00:00Z', load: {LNG: 145000}}
- {id: c187, vessel: V05, port: Ras Laffan, start: '2027-10-07T00:00:00Z', load: {LNG: 140000}}
- {id: c188, vessel: V07, port: Incheon, start: '2027-10-08T00:00:00Z', discharge: {LNG: 135000}, order: Incheon-15}
- {id: c189, vessel: V08, port: Ras Laffan, start: '2027-10-08T00:00:00Z', load: {LNG: 140000}}
- {id: c190, vessel: V08, port: Dahej, start: '2027-10-12T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-19}
- {id: c191, vessel: V01, port: Ras Laffan, start: '2027-10-13T00:00:00Z', load: {LNG: 135000}}
- {id: c192, vessel: V04, port: Dapeng, start: '2027-10-14T00:00:00Z', discharge: {LNG: 135000}, order: Dapeng-16}
- {id: c193, vessel: V02, port: Ras Laffan, start: '2027-10-14T00:00:00Z', load: {LNG: 140000}}
- {id: c194, vessel: V05, port: Rovigo, start: '2027-10-18T00:00:00Z', discharge: {LNG: 140000}, order: Rovigo-16}
- {id: c195, vessel: Spot, port: Ras Laffan, start: '2027-10-19T00:00:00Z', load: {LNG: 140000}}
- {id: c196, vessel: V06, port: Futtsu, start: '2027-10-21T00:00:00Z', discharge: {LNG: 145000}, order: Futtsu-16}
- {id: c197, vessel: V08, port: Ras Laffan, start: '2027-10-21T00:00:00Z', load: {LNG: 140000}}
- {id: c198, vessel: V07, port: Ras Laffan, start: '2027-10-22T00:00:00Z', load: {LNG: 135000}}
- {id: c199, vessel: V07, port: Dahej, start: '2027-10-26T00:00:00Z', discharge: {LNG: 135000}, order: Dahej-20}
- {id: c200, vessel: Spot, port: Ras Laffan, start: '2027-10-26T00:00:00Z', load: {LNG: 140000}}
- {id: c201, vessel: V01, port: Incheon, start: '2027-10-27T00:00:00Z', discharge: {LNG: 135000}, order: Incheon-16}
- {id: c202, vessel: V02, port: Dapeng, start: '2027-10-27T00:00:00Z', discharge: {LNG: 140000}, order: Dapeng-17}
- {id: c203, vessel: V04, port: Ras Laffan, start: '2027-10-28T00:00:00Z', load: {LNG: 135000}}
- {id: c204, vessel: V07, port: Ras Laffan, start: '2027-10-30T00:00:00Z', load: {LNG: 135000}}
- {id: c205, vessel: Spot, port: Ras Laffan, start: '2027-11-02T00:00:00Z', load: {LNG: 140000}}
- {id: c206, vessel: V08, port: Futtsu, start: '2027-11-05T00:00:00Z', discharge: {LNG: 140000}, order: Futtsu-17}
- {id: c207, vessel: V06, port: Ras Laffan, start: '2027-11-05T00:00:00Z', load: {LNG: 145000}}
- {id: c208, vessel: V05, port: Ras Laffan, start: '2027-11-06T00:00:00Z', load: {LNG: 140000}}
- {id: c209, vessel: V02, port: Ras Laffan, start: '2027-11-09T00:00:00Z', load: {LNG: 140000}}
- {id: c210, vessel: V07, port: Rovigo, start: '2027-11-10T00:00:00Z', discharge: {LNG: 135000}, order: Rovigo-17}
- {id: c211, vessel: V05, port: Dahej, start: '2027-11-10T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-21}
- {id: c212, vessel: V04, port: Incheon, start: '2027-11-11T00:00:00Z', discharge: {LNG: 135000}, order: Incheon-17}
- {id: c213, vessel: V01, port: Ras Laffan, start: '2027-11-11T00:00:00Z', load: {LNG: 135000}}
- {id: c214, vessel: V05, port: Ras Laffan, start: '2027-11-14T00:00:00Z', load: {LNG: 140000}}
- {id: c215, vessel: Spot, port: Ras Laffan, start: '2027-11-17T00:00:00Z', load: {LNG: 140000}}
- {id: c216, vessel: V06, port: Dapeng, start: '2027-11-18T00:00:00Z', discharge: {LNG: 145000}, order: Dapeng-18}
- {id: c217, vessel: Spot, port: Ras Laffan, start: '2027-11-20T00:00:00Z', load: {LNG: 140000}}
- {id: c218, vessel: V07, port: Ras Laffan, start: '2027-11-21T00:00:00Z', load: {LNG: 135000}}
- {id: c219, vessel: V01, port: Rovigo, start: '2027-11-22T00:00:00Z', discharge: {LNG: 135000}, order: Rovigo-18}
- {id: c220, vessel: V02, port: Futtsu, start: '2027-11-24T00:00:00Z', discharge: {LNG: 140000}, order: Futtsu-18}
- {id: c221, vessel: Spot, port: Ras Laffan, start: '2027-11-24T00:00:00Z', load: {LNG: 140000}}
- {id: c222, vessel: V07, port: Dahej, start: '2027-11-25T00:00:00Z', discharge: {LNG: 135000}, order: Dahej-22}
- {id: c223, vessel: V04, port: Ras Laffan, start: '2027-11-25T00:00:00Z', load: {LNG: 135000}}
- {id: c224, vessel: V05, port: Incheon, start: '2027-11-28T00:00:00Z', discharge: {LNG: 140000}, order: Incheon-18}
- {id: c225, vessel: V07, port: Ras Laffan, start: '2027-11-29T00:00:00Z', load: {LNG: 135000}}
- {id: c226, vessel: V06, port: Ras Laffan, start: '2027-12-02T00:00:00Z', load: {LNG: 145000}}
- {id: c227, vessel: V01, port: Ras Laffan, start: '2027-12-03T00:00:00Z', load: {LNG: 135000}}
- {id: c228, vessel: Spot, port: Ras Laffan, start: '2027-12-07T00:00:00Z', load: {LNG: 140000}}
- {id: c229, vessel: V04, port: Dapeng, start: '2027-12-08T00:00:00Z', discharge: {LNG: 135000}, order: Dapeng-19}
- {id: c230, vessel: V02, port: Ras Laffan, start: '2027-12-09T00:00:00Z', load: {LNG: 140000}}
- {id: c231, vessel: Spot, port: Ras Laffan, start: '2027-12-11T00:00:00Z', load: {LNG: 140000}}
- {id: c232, vessel: V05, port: Ras Laffan, start: '2027-12-12T00:00:00Z', load: {LNG: 140000}}
- {id: c233, vessel: V02, port: Dahej, start: '2027-12-13T00:00:00Z', discharge: {LNG: 140000}, order: Dahej-23}
- {id: c234, vessel: V07, port: Futtsu, start: '2027-12-14T00:00:00Z', discharge: {LNG: 135000}, order: Futtsu-19}
- {id: c235, vessel: V01, port: Rovigo, start: '2027-12-14T00:00:00Z', discharge: {LNG: 135000}, order: Rovigo-19}
- {id: c236, vessel: V06, port: Incheon, start: '2027-12-16T00:00:00Z', discharge: {LNG: 145000}, order: Incheon-19}
- {id: c237, vessel: Spot, port: Ras Laffan, start: '2027-12-16T00:00:00Z', load: {LNG: 140000}}
- {id: c238, vessel: V02, port: Ras Laffan, start: '2027-12-17T00:00:00Z', load: {LNG: 140000}}
- {id: c239, vessel: V04, port: Ras Laffan, start: '2027-12-21T00:00:00Z', load: {LNG: 135000}}
- {id: c240, vessel: V03, port: Ras Laffan, start: '2027-12-22T00:00:00Z', load: {LNG: 145000}}
- {id: c241, vessel: V05, port: Dapeng, start: '2027-12-25T00:00:00Z', discharge: {LNG: 140000}, order: Dapeng-20}
- {id: c242, vessel: V01, port: Ras Laffan, start: '2027-12-25T00:00:00Z', load: {LNG: 135000}}
- {id: c243, vessel: V03, port: Dahej, start: '2027-12-26T00:00:00Z', discharge: {LNG: 145000}, order: Dahej-24}
- {id: c244, vessel: V02, port: Futtsu, start: '2028-01-01T00:00:00Z', discharge: {LNG: 140000}, order: Futtsu-20}
- {id: c245, vessel: V04, port: Rovigo, start: '2028-01-01T00:00:00Z', discharge: {LNG: 135000}, order: Rovigo-20}
- {id: c246, vessel: V01, port: Incheon, start: '2028-01-08T00:00:00Z', discharge: {LNG: 135000}, order: Incheon-20}
policy: {metric: shift, margin_hours: 0, solve_seconds: 10, move_cost_per_day: 50000, change_cost: 25000}
