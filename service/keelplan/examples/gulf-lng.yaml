# Eight LNG carriers deliver from Das Island to Japan, China, Korea and India for one quarter.
# The ship size, speeds, fuel curve, tank, distances, call times and late and early charges follow a published case
# study of this trade. The ships' names and MMSIs, the orders, the plan and all other prices are invented.
# Quantities are cubic metres and money is US dollars.
fleet: gulf-lng
start: 2027-01-01T00:00Z
end: 2027-03-25T00:00Z
fuel_price_per_t: 500

policy:
  metric: sp
  cost_budget: 0.05
  solve_seconds: 10
  change_cost: 25000

# The case study's own losses in rough, very rough and high seas, which are heavier than the default's.
speed_loss:
  - {wave_height_m: 2.5, loss: 0.24}
  - {wave_height_m: 4, loss: 0.4}
  - {wave_height_m: 6, loss: 0.64}

ports:
  - id: Das Island
    position: {lat: 25.15, lon: 52.88}
    call_hours: 24
    call_cost: 60000
    tanks: [{product: LNG, level: 320000, min: 10000, max: 640000, rate_per_day: 50000}]
  - {id: Tokyo, position: {lat: 35.55, lon: 139.85}, call_hours: 24, call_cost: 90000}
  - {id: Kawasaki, position: {lat: 35.48, lon: 139.77}, call_hours: 24, call_cost: 90000}
  - {id: Kisarazu, position: {lat: 35.35, lon: 139.82}, call_hours: 24, call_cost: 90000}
  - {id: Shanghai, position: {lat: 30.6, lon: 122.1}, call_hours: 24, call_cost: 90000}
  - {id: Tianjin, position: {lat: 38.93, lon: 117.85}, call_hours: 24, call_cost: 90000}
  - {id: Caofeidian, position: {lat: 38.9, lon: 118.55}, call_hours: 24, call_cost: 90000}
  - {id: Busan, position: {lat: 35.05, lon: 129.08}, call_hours: 24, call_cost: 90000}
  - {id: Dahej, position: {lat: 21.67, lon: 72.5}, call_hours: 24, call_cost: 90000}
  - {id: Dabhol, position: {lat: 17.53, lon: 73.13}, call_hours: 24, call_cost: 90000}

# The normal route follows the sea lanes through Malacca. The long one passes south of the Bay of Bengal.
routes:
  - {from: Das Island, to: Tokyo, name: normal, distance_nm: 6482}
  - {from: Das Island, to: Kawasaki, name: normal, distance_nm: 6463}
  - {from: Das Island, to: Kisarazu, name: normal, distance_nm: 6458}
  - {from: Das Island, to: Shanghai, name: normal, distance_nm: 5778}
  - {from: Das Island, to: Tianjin, name: normal, distance_nm: 6347}
  - {from: Das Island, to: Caofeidian, name: normal, distance_nm: 6321}
  - {from: Das Island, to: Busan, name: normal, distance_nm: 6076}
  - {from: Das Island, to: Dahej, name: normal, distance_nm: 1245}
  - {from: Das Island, to: Dabhol, name: normal, distance_nm: 1304}
  - from: Das Island
    to: Tokyo
    name: long
    distance_nm: 7224
    waypoints:
      - &hormuz {lat: 26.5, lon: 56.6}
      - &oman {lat: 25.2, lon: 57.3}
      - &hadd {lat: 22.6, lon: 60.2}
      - &maldives {lat: -1.5, lon: 72.6}
      - &sunda {lat: -6.2, lon: 105.2}
      - &merak {lat: -5.7, lon: 106.0}
      - &gaspar {lat: -2.9, lon: 107.1}
      - &natuna {lat: 3, lon: 109}
      - &luzon {lat: 20.7, lon: 121.0}
      - &izu {lat: 34.4, lon: 139.1}
      - &uraga {lat: 35.1, lon: 139.75}
  - from: Das Island
    to: Kawasaki
    name: long
    distance_nm: 7217
    waypoints: [*hormuz, *oman, *hadd, *maldives, *sunda, *merak, *gaspar, *natuna,
                *luzon, *izu, *uraga]
  - from: Das Island
    to: Kisarazu
    name: long
    distance_nm: 7212
    waypoints: [*hormuz, *oman, *hadd, *maldives, *sunda, *merak, *gaspar, *natuna,
                *luzon, *izu, *uraga]
  - from: Das Island
    to: Shanghai
    name: long
    distance_nm: 6606
    waypoints: [*hormuz, *oman, *hadd, *maldives, *sunda, *merak, *gaspar, *natuna,
                &taiwan {lat: 24.5, lon: 119.7}, &zhoushan {lat: 30, lon: 123.2}]
  - from: Das Island
    to: Tianjin
    name: long
    distance_nm: 7219
    waypoints: [*hormuz, *oman, *hadd, *maldives, *sunda, *merak, *gaspar, *natuna,
                *taiwan, *zhoushan, &shandong {lat: 37.5, lon: 123.1}, &bohai {lat: 38.4, lon: 121}]
  - from: Das Island
    to: Caofeidian
    name: long
    distance_nm: 7187
    waypoints: [*hormuz, *oman, *hadd, *maldives, *sunda, *merak, *gaspar, *natuna,
                *taiwan, *zhoushan, *shandong, *bohai]
  - from: Das Island
    to: Busan
    name: long
    distance_nm: 6932
    waypoints: [*hormuz, *oman, *hadd, *maldives, *sunda, *merak, *gaspar, *natuna,
                *taiwan]

vessels:
  - &carrier
    id: Altair
    mmsi: 470990001
    start: {port: Das Island}
    capacity: {LNG: 170000}
    speed_kn: {min: 13, service: 15, max: 18}
    fuel_t_per_day: 45.5
    fuel_curve:
      - {speed_kn: 13, t_per_day: 34.3}
      - {speed_kn: 14, t_per_day: 39.1}
      - {speed_kn: 15, t_per_day: 45.5}
      - {speed_kn: 16, t_per_day: 53.9}
      - {speed_kn: 17, t_per_day: 64.5}
      - {speed_kn: 18, t_per_day: 77.5}
  - {<<: *carrier, id: Deneb, mmsi: 470990002, start: {port: Dahej}}
  - {<<: *carrier, id: Mirfak, mmsi: 470990003, start: {port: Dabhol}}
  - {<<: *carrier, id: Mizar, mmsi: 470990004, start: {port: Das Island}}
  - {<<: *carrier, id: Rigel, mmsi: 470990005, start: {port: Shanghai}}
  - {<<: *carrier, id: Saiph, mmsi: 470990006, start: {port: Tokyo}}
  - {<<: *carrier, id: Vega, mmsi: 470990007, start: {port: Busan}}
  - {<<: *carrier, id: Zaurak, mmsi: 470990008, start: {port: Das Island}}

orders:
  - &terms
    id: O01
    port: Tokyo
    window: {from: 2027-01-22T00:00Z, to: 2027-01-23T12:00Z}
    product: LNG
    quantity: {min: 160000, max: 170000}
    grace_hours: 120
    window_cost: 250000
    early_cost_per_day: 30000
    late_cost_per_day: 60000
    breach_cost: 8000000
  - {<<: *terms, id: O02, port: Dahej, window: {from: 2027-01-10T00:00Z, to: 2027-01-11T12:00Z}}
  - {<<: *terms, id: O03, port: Shanghai, window: {from: 2027-01-27T00:00Z, to: 2027-01-28T12:00Z}}
  - {<<: *terms, id: O04, port: Dabhol, window: {from: 2027-01-17T00:00Z, to: 2027-01-18T12:00Z}}
  - {<<: *terms, id: O05, port: Kawasaki, window: {from: 2027-02-04T00:00Z, to: 2027-02-05T12:00Z}}
  - {<<: *terms, id: O06, port: Busan, window: {from: 2027-02-06T00:00Z, to: 2027-02-07T12:00Z}}
  - {<<: *terms, id: O07, port: Dahej, window: {from: 2027-01-27T00:00Z, to: 2027-01-28T12:00Z}}
  - {<<: *terms, id: O08, port: Tianjin, window: {from: 2027-02-14T00:00Z, to: 2027-02-15T12:00Z}}
  - {<<: *terms, id: O09, port: Dabhol, window: {from: 2027-02-03T00:00Z, to: 2027-02-04T12:00Z}}
  - {<<: *terms, id: O10, port: Kisarazu, window: {from: 2027-02-21T00:00Z, to: 2027-02-22T12:00Z}}
  - {<<: *terms, id: O11, port: Dahej, window: {from: 2027-02-10T00:00Z, to: 2027-02-11T12:00Z}}
  - {<<: *terms, id: O12, port: Shanghai, window: {from: 2027-02-26T00:00Z, to: 2027-02-27T12:00Z}}
  - {<<: *terms, id: O13, port: Dabhol, window: {from: 2027-02-17T00:00Z, to: 2027-02-18T12:00Z}}
  - {<<: *terms, id: O14, port: Caofeidian, window: {from: 2027-03-06T00:00Z, to: 2027-03-07T12:00Z}}
  - {<<: *terms, id: O15, port: Dahej, window: {from: 2027-02-24T00:00Z, to: 2027-02-25T12:00Z}}
  - {<<: *terms, id: O16, port: Tokyo, window: {from: 2027-03-14T00:00Z, to: 2027-03-15T12:00Z}}
  - {<<: *terms, id: O17, port: Dabhol, window: {from: 2027-03-03T00:00Z, to: 2027-03-04T12:00Z}}
  - {<<: *terms, id: O18, port: Busan, window: {from: 2027-03-19T00:00Z, to: 2027-03-20T12:00Z}}
  - {<<: *terms, id: O19, port: Dahej, window: {from: 2027-03-09T00:00Z, to: 2027-03-10T12:00Z}}
  - {<<: *terms, id: O20, port: Kawasaki, window: {from: 2027-03-27T00:00Z, to: 2027-03-28T12:00Z}}
  - {<<: *terms, id: O21, port: Dabhol, window: {from: 2027-03-16T00:00Z, to: 2027-03-17T12:00Z}}
  - {<<: *terms, id: O22, port: Dahej, window: {from: 2027-03-19T00:00Z, to: 2027-03-20T12:00Z}}
  - {<<: *terms, id: O23, port: Dabhol, window: {from: 2027-03-23T00:00Z, to: 2027-03-24T12:00Z}}

plan:
  - {id: L01, vessel: Altair, port: Das Island, start: 2027-01-02T12:00Z, load: {LNG: 170000}}
  - {id: D01, vessel: Altair, port: Tokyo, start: 2027-01-22T00:00Z, discharge: {LNG: 170000}, order: O01}
  - {id: L02, vessel: Mirfak, port: Das Island, start: 2027-01-06T00:00Z, load: {LNG: 170000}}
  - {id: D02, vessel: Mirfak, port: Dahej, start: 2027-01-10T18:00Z, discharge: {LNG: 170000}, order: O02}
  - {id: L03, vessel: Deneb, port: Das Island, start: 2027-01-09T12:00Z, load: {LNG: 170000}}
  - {id: D03, vessel: Deneb, port: Shanghai, start: 2027-01-27T00:00Z, discharge: {LNG: 170000}, order: O03}
  - {id: L04, vessel: Mizar, port: Das Island, start: 2027-01-12T18:00Z, load: {LNG: 170000}}
  - {id: D04, vessel: Mizar, port: Dabhol, start: 2027-01-17T18:00Z, discharge: {LNG: 170000}, order: O04}
  - {id: L05, vessel: Mirfak, port: Das Island, start: 2027-01-16T06:00Z, load: {LNG: 170000}}
  - {id: D05, vessel: Mirfak, port: Kawasaki, start: 2027-02-04T12:00Z, discharge: {LNG: 170000}, order: O05}
  - {id: L06, vessel: Saiph, port: Das Island, start: 2027-01-19T12:00Z, load: {LNG: 170000}}
  - {id: D06, vessel: Saiph, port: Busan, start: 2027-02-06T18:00Z, discharge: {LNG: 170000}, order: O06}
  - {id: L07, vessel: Mizar, port: Das Island, start: 2027-01-23T00:00Z, load: {LNG: 170000}}
  - {id: D07, vessel: Mizar, port: Dahej, start: 2027-01-27T18:00Z, discharge: {LNG: 170000}, order: O07}
  - {id: L08, vessel: Vega, port: Das Island, start: 2027-01-26T12:00Z, load: {LNG: 170000}}
  - {id: D08, vessel: Vega, port: Tianjin, start: 2027-02-14T12:00Z, discharge: {LNG: 170000}, order: O08}
  - {id: L09, vessel: Rigel, port: Das Island, start: 2027-01-29T18:00Z, load: {LNG: 170000}}
  - {id: D09, vessel: Rigel, port: Dabhol, start: 2027-02-03T18:00Z, discharge: {LNG: 170000}, order: O09}
  - {id: L10, vessel: Mizar, port: Das Island, start: 2027-02-02T06:00Z, load: {LNG: 170000}}
  - {id: D10, vessel: Mizar, port: Kisarazu, start: 2027-02-21T12:00Z, discharge: {LNG: 170000}, order: O10}
  - {id: L11, vessel: Zaurak, port: Das Island, start: 2027-02-05T12:00Z, load: {LNG: 170000}}
  - {id: D11, vessel: Zaurak, port: Dahej, start: 2027-02-10T06:00Z, discharge: {LNG: 170000}, order: O11}
  - {id: L12, vessel: Rigel, port: Das Island, start: 2027-02-09T00:00Z, load: {LNG: 170000}}
  - {id: D12, vessel: Rigel, port: Shanghai, start: 2027-02-26T12:00Z, discharge: {LNG: 170000}, order: O12}
  - {id: L13, vessel: Altair, port: Das Island, start: 2027-02-12T12:00Z, load: {LNG: 170000}}
  - {id: D13, vessel: Altair, port: Dabhol, start: 2027-02-17T12:00Z, discharge: {LNG: 170000}, order: O13}
  - {id: L14, vessel: Zaurak, port: Das Island, start: 2027-02-15T18:00Z, load: {LNG: 170000}}
  - {id: D14, vessel: Zaurak, port: Caofeidian, start: 2027-03-06T18:00Z, discharge: {LNG: 170000}, order: O14}
  - {id: L15, vessel: Deneb, port: Das Island, start: 2027-02-19T06:00Z, load: {LNG: 170000}}
  - {id: D15, vessel: Deneb, port: Dahej, start: 2027-02-24T00:00Z, discharge: {LNG: 170000}, order: O15}
  - {id: L16, vessel: Altair, port: Das Island, start: 2027-02-22T12:00Z, load: {LNG: 170000}}
  - {id: D16, vessel: Altair, port: Tokyo, start: 2027-03-14T00:00Z, discharge: {LNG: 170000}, order: O16}
  - {id: L17, vessel: Saiph, port: Das Island, start: 2027-02-26T00:00Z, load: {LNG: 170000}}
  - {id: D17, vessel: Saiph, port: Dabhol, start: 2027-03-03T00:00Z, discharge: {LNG: 170000}, order: O17}
  - {id: L18, vessel: Deneb, port: Das Island, start: 2027-03-01T12:00Z, load: {LNG: 170000}}
  - {id: D18, vessel: Deneb, port: Busan, start: 2027-03-19T18:00Z, discharge: {LNG: 170000}, order: O18}
  - {id: L19, vessel: Mirfak, port: Das Island, start: 2027-03-04T18:00Z, load: {LNG: 170000}}
  - {id: D19, vessel: Mirfak, port: Dahej, start: 2027-03-09T12:00Z, discharge: {LNG: 170000}, order: O19}
  - {id: L20, vessel: Saiph, port: Das Island, start: 2027-03-08T06:00Z, load: {LNG: 170000}}
  - {id: D20, vessel: Saiph, port: Kawasaki, start: 2027-03-27T12:00Z, discharge: {LNG: 170000}, order: O20}
  - {id: L21, vessel: Vega, port: Das Island, start: 2027-03-11T12:00Z, load: {LNG: 170000}}
  - {id: D21, vessel: Vega, port: Dabhol, start: 2027-03-16T12:00Z, discharge: {LNG: 170000}, order: O21}
  - {id: L22, vessel: Mirfak, port: Das Island, start: 2027-03-15T00:00Z, load: {LNG: 170000}}
  - {id: D22, vessel: Mirfak, port: Dahej, start: 2027-03-19T18:00Z, discharge: {LNG: 170000}, order: O22}
  - {id: L23, vessel: Rigel, port: Das Island, start: 2027-03-18T12:00Z, load: {LNG: 170000}}
  - {id: D23, vessel: Rigel, port: Dabhol, start: 2027-03-23T12:00Z, discharge: {LNG: 170000}, order: O23}
