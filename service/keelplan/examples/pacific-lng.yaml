# A quarter of LNG deliveries from Australia and Indonesia to East Asia, in cubic metres and US dollars: loading slots,
# allocated volumes, boil-off, heel, spot orders, FOB sales and charters.
# It is `keelplan generate N41-B2` with a policy, a speed loss, notice for the charters, and a plan by `keelplan plan`.
format: 1
fleet: pacific-lng
start: '2027-01-01T00:00:00Z'
end: '2027-04-09T00:00:00Z'
fuel_price_per_t: 329
ports:
- id: Withnell Bay
  position: {lat: -20.59, lon: 116.77}
  berths: 3
  call_hours: 6
  pump_rate_per_hour: 13000
  slots:
  - {from: '2027-01-08T12:00:00Z', to: '2027-01-10T12:00:00Z'}
  - {from: '2027-01-09T13:00:00Z', to: '2027-01-11T13:00:00Z'}
  - {from: '2027-01-23T12:00:00Z', to: '2027-01-25T12:00:00Z'}
  - {from: '2027-01-26T18:00:00Z', to: '2027-01-28T18:00:00Z'}
  - {from: '2027-03-07T01:00:00Z', to: '2027-03-09T01:00:00Z'}
  - {from: '2027-03-18T21:00:00Z', to: '2027-03-20T21:00:00Z'}
  - {from: '2027-03-26T04:00:00Z', to: '2027-03-28T04:00:00Z'}
  allocations:
  - {product: LNG, from: '2027-01-01T00:00:00Z', quantity: 641396}
  - {product: LNG, from: '2027-01-31T00:00:00Z', quantity: 0}
  - {product: LNG, from: '2027-03-02T00:00:00Z', quantity: 339504}
- id: Barrow Island
  position: {lat: -20.8, lon: 115.5}
  berths: 3
  call_hours: 6
  pump_rate_per_hour: 13000
  slots:
  - {from: '2027-01-09T15:00:00Z', to: '2027-01-11T15:00:00Z'}
  - {from: '2027-01-09T15:00:00Z', to: '2027-01-11T15:00:00Z'}
  - {from: '2027-01-22T12:00:00Z', to: '2027-01-24T12:00:00Z'}
  - {from: '2027-01-30T23:00:00Z', to: '2027-02-01T23:00:00Z'}
  - {from: '2027-02-07T12:00:00Z', to: '2027-02-09T12:00:00Z'}
  - {from: '2027-02-10T06:00:00Z', to: '2027-02-12T06:00:00Z'}
  - {from: '2027-02-15T18:00:00Z', to: '2027-02-17T18:00:00Z'}
  - {from: '2027-02-17T09:00:00Z', to: '2027-02-19T09:00:00Z'}
  - {from: '2027-02-17T12:00:00Z', to: '2027-02-19T12:00:00Z'}
  - {from: '2027-03-07T17:00:00Z', to: '2027-03-09T17:00:00Z'}
  allocations:
  - {product: LNG, from: '2027-01-01T00:00:00Z', quantity: 652772}
  - {product: LNG, from: '2027-01-31T00:00:00Z', quantity: 694398}
  - {product: LNG, from: '2027-03-02T00:00:00Z', quantity: 157358}
- id: Curtis Island
  position: {lat: -23.77, lon: 151.2}
  berths: 3
  call_hours: 6
  pump_rate_per_hour: 13000
  slots:
  - {from: '2027-03-11T17:00:00Z', to: '2027-03-13T17:00:00Z'}
  allocations:
  - {product: LNG, from: '2027-01-01T00:00:00Z', quantity: 10000}
  - {product: LNG, from: '2027-01-31T00:00:00Z', quantity: 0}
  - {product: LNG, from: '2027-03-02T00:00:00Z', quantity: 246201}
- id: Bontang
  position: {lat: 0.1, lon: 117.48}
  berths: 3
  call_hours: 6
  pump_rate_per_hour: 13000
  slots:
  - {from: '2027-01-28T18:00:00Z', to: '2027-01-30T18:00:00Z'}
  - {from: '2027-02-22T12:00:00Z', to: '2027-02-24T12:00:00Z'}
  - {from: '2027-02-28T23:00:00Z', to: '2027-03-02T23:00:00Z'}
  - {from: '2027-03-09T12:00:00Z', to: '2027-03-11T12:00:00Z'}
  - {from: '2027-03-24T12:00:00Z', to: '2027-03-26T12:00:00Z'}
  allocations:
  - {product: LNG, from: '2027-01-01T00:00:00Z', quantity: 282741}
  - {product: LNG, from: '2027-01-31T00:00:00Z', quantity: 277756}
  - {product: LNG, from: '2027-03-02T00:00:00Z', quantity: 282691}
- {id: Sodegaura, position: {lat: 35.47, lon: 139.97}, berths: 3, call_hours: 6, pump_rate_per_hour: 13000}
- {id: Hibiki, position: {lat: 33.95, lon: 130.77}, berths: 3, call_hours: 6, pump_rate_per_hour: 13000}
- {id: Senboku, position: {lat: 34.55, lon: 135.4}, berths: 3, call_hours: 6, pump_rate_per_hour: 13000}
- {id: Hainan, position: {lat: 19.8, lon: 109.15}, berths: 3, call_hours: 6, pump_rate_per_hour: 13000}
- {id: Pyeongtaek, position: {lat: 37, lon: 126.78}, berths: 3, call_hours: 6, pump_rate_per_hour: 13000}
routes:
- {from: Sodegaura, to: Hibiki, distance_nm: 664}
- {from: Sodegaura, to: Senboku, distance_nm: 777}
- {from: Sodegaura, to: Hainan, distance_nm: 2475}
- {from: Sodegaura, to: Pyeongtaek, distance_nm: 1149}
- {from: Hibiki, to: Senboku, distance_nm: 715}
- {from: Hibiki, to: Hainan, distance_nm: 1947}
- {from: Hibiki, to: Pyeongtaek, distance_nm: 497}
- {from: Senboku, to: Hainan, distance_nm: 2646}
- {from: Senboku, to: Pyeongtaek, distance_nm: 1195}
- {from: Hainan, to: Pyeongtaek, distance_nm: 1939}
- {from: Withnell Bay, to: Barrow Island, distance_nm: 100}
- {from: Withnell Bay, to: Curtis Island, distance_nm: 2750}
- {from: Withnell Bay, to: Bontang, distance_nm: 1300}
- {from: Barrow Island, to: Curtis Island, distance_nm: 2800}
- {from: Barrow Island, to: Bontang, distance_nm: 1300}
- {from: Curtis Island, to: Bontang, distance_nm: 2700}
- {from: Withnell Bay, to: Sodegaura, distance_nm: 3682}
- {from: Withnell Bay, to: Hibiki, distance_nm: 3905}
- {from: Withnell Bay, to: Senboku, distance_nm: 3554}
- {from: Withnell Bay, to: Hainan, distance_nm: 3301}
- {from: Withnell Bay, to: Pyeongtaek, distance_nm: 4035}
- {from: Barrow Island, to: Sodegaura, distance_nm: 3730}
- {from: Barrow Island, to: Hibiki, distance_nm: 4027}
- {from: Barrow Island, to: Senboku, distance_nm: 3602}
- {from: Barrow Island, to: Hainan, distance_nm: 3271}
- {from: Barrow Island, to: Pyeongtaek, distance_nm: 4159}
- {from: Curtis Island, to: Sodegaura, distance_nm: 4248}
- {from: Curtis Island, to: Hibiki, distance_nm: 4614}
- {from: Curtis Island, to: Senboku, distance_nm: 4844}
- {from: Curtis Island, to: Hainan, distance_nm: 4878}
- {from: Curtis Island, to: Pyeongtaek, distance_nm: 4974}
- {from: Bontang, to: Sodegaura, distance_nm: 3141}
- {from: Bontang, to: Hibiki, distance_nm: 2695}
- {from: Bontang, to: Senboku, distance_nm: 3393}
- {from: Bontang, to: Hainan, distance_nm: 1897}
- {from: Bontang, to: Pyeongtaek, distance_nm: 2790}
vessels:
- {id: V1, capacity: {LNG: 150000}, speed_kn: {min: 15, service: 18, max: 22}, fuel_t_per_day: 104.8, start: {port: Curtis
      Island, cargo: {LNG: 142500}}, fill: {min: 0.7, max: 0.95}, pump_rate_per_hour: 13000, most_discharges: 2, boil_off: {
    share_per_day: 0.0015, fuel_t_per_unit: 0.4658}, cool_down: {heel: 750, hours: 24, quantity: 4500, cost: 55000}}
- {id: V2, capacity: {LNG: 120000}, speed_kn: {min: 15, service: 18, max: 22}, fuel_t_per_day: 95.3, start: {port: Sodegaura,
    cargo: {LNG: 4800}}, fill: {min: 0.7, max: 0.95}, pump_rate_per_hour: 11000, most_discharges: 2, boil_off: {share_per_day: 0.0015,
    fuel_t_per_unit: 0.5294}, cool_down: {heel: 600, hours: 24, quantity: 3600, cost: 55000}}
- {id: V3, capacity: {LNG: 150000}, speed_kn: {min: 15, service: 18, max: 22}, fuel_t_per_day: 104.8, start: {port: Sodegaura,
    cargo: {LNG: 6000}}, fill: {min: 0.7, max: 0.95}, pump_rate_per_hour: 13000, most_discharges: 2, boil_off: {share_per_day: 0.0015,
    fuel_t_per_unit: 0.4658}, cool_down: {heel: 750, hours: 24, quantity: 4500, cost: 55000}}
- {id: V4, capacity: {LNG: 260000}, speed_kn: {min: 15, service: 18, max: 22}, fuel_t_per_day: 115.3, start: {port: Sodegaura,
    cargo: {LNG: 10400}}, fill: {min: 0.7, max: 0.95}, pump_rate_per_hour: 11000, most_discharges: 2, cool_down: {heel: 1300,
    hours: 24, quantity: 7800, cost: 55000}}
- {id: Charter 1, capacity: {LNG: 150000}, speed_kn: {min: 15, service: 18, max: 22}, fuel_t_per_day: 104.8, charter: {cost_per_day: 46058,
    notice_hours: 72}, fill: {min: 0.7, max: 0.95}, pump_rate_per_hour: 13000, most_discharges: 1, boil_off: {share_per_day: 0.0015,
    fuel_t_per_unit: 0.4658}, cool_down: {heel: 750, hours: 24, quantity: 4500, cost: 55000}}
- {id: Charter 2, capacity: {LNG: 260000}, speed_kn: {min: 15, service: 18, max: 22}, fuel_t_per_day: 115.3, charter: {cost_per_day: 46058,
    notice_hours: 72}, fill: {min: 0.7, max: 0.95}, pump_rate_per_hour: 11000, most_discharges: 1, cool_down: {heel: 1300,
    hours: 24, quantity: 7800, cost: 55000}}
orders:
- {id: D01, port: Hibiki, product: LNG, quantity: {min: 119082, max: 161111}, breach_cost: 67200000, price: 240, window: {
    from: '2027-01-11T16:00:00Z', to: '2027-01-13T16:00:00Z'}}
- {id: D02, port: Hainan, product: LNG, quantity: {min: 119664, max: 161898}, breach_cost: 67600000, price: 240, window: {
    from: '2027-01-18T01:00:00Z', to: '2027-01-20T01:00:00Z'}}
- {id: D03, port: Pyeongtaek, product: LNG, quantity: {min: 95427, max: 129107}, breach_cost: 53900000, price: 240, window: {
    from: '2027-01-20T09:00:00Z', to: '2027-01-22T09:00:00Z'}}
- {id: D04, port: Pyeongtaek, product: LNG, quantity: {min: 209950, max: 284050}, breach_cost: 118600000, price: 240, window: {
    from: '2027-01-20T19:00:00Z', to: '2027-01-22T19:00:00Z'}}
- {id: D05, port: Senboku, product: LNG, quantity: {min: 119530, max: 161718}, breach_cost: 67500000, price: 240, window: {
    from: '2027-01-31T18:00:00Z', to: '2027-02-02T18:00:00Z'}}
- {id: D06, port: Sodegaura, product: LNG, quantity: {min: 119495, max: 161670}, breach_cost: 67500000, price: 240, window: {
    from: '2027-02-05T17:00:00Z', to: '2027-02-07T17:00:00Z'}}
- {id: D07, port: Pyeongtaek, product: LNG, quantity: {min: 209950, max: 284050}, breach_cost: 118600000, price: 240, window: {
    from: '2027-02-05T17:00:00Z', to: '2027-02-07T17:00:00Z'}}
- {id: D08, port: Hainan, product: LNG, quantity: {min: 95742, max: 129533}, breach_cost: 54100000, price: 240, window: {
    from: '2027-02-09T02:00:00Z', to: '2027-02-11T02:00:00Z'}}
- {id: D09, port: Sodegaura, product: LNG, quantity: {min: 119474, max: 161641}, breach_cost: 67500000, price: 240, window: {
    from: '2027-02-20T08:00:00Z', to: '2027-02-22T08:00:00Z'}}
- {id: D10, port: Sodegaura, product: LNG, quantity: {min: 119474, max: 161641}, breach_cost: 67500000, price: 240, window: {
    from: '2027-02-25T20:00:00Z', to: '2027-02-27T20:00:00Z'}}
- {id: D11, port: Hainan, product: LNG, quantity: {min: 95742, max: 129533}, breach_cost: 54100000, price: 240, window: {
    from: '2027-02-26T08:00:00Z', to: '2027-02-28T08:00:00Z'}}
- {id: D12, port: Hainan, product: LNG, quantity: {min: 209950, max: 284050}, breach_cost: 118600000, price: 240, window: {
    from: '2027-02-26T10:00:00Z', to: '2027-02-28T10:00:00Z'}}
- {id: D13, port: Hibiki, product: LNG, quantity: {min: 119932, max: 162261}, breach_cost: 67700000, price: 240, window: {
    from: '2027-03-08T13:00:00Z', to: '2027-03-10T13:00:00Z'}}
- {id: D14, port: Senboku, product: LNG, quantity: {min: 95641, max: 129397}, breach_cost: 54000000, price: 240, window: {
    from: '2027-03-16T10:00:00Z', to: '2027-03-18T10:00:00Z'}}
- {id: D15, port: Pyeongtaek, product: LNG, quantity: {min: 119284, max: 161384}, breach_cost: 67400000, price: 240, window: {
    from: '2027-03-18T14:00:00Z', to: '2027-03-20T14:00:00Z'}}
- {id: D16, port: Sodegaura, product: LNG, quantity: {min: 209950, max: 284050}, breach_cost: 118600000, price: 240, window: {
    from: '2027-03-22T21:00:00Z', to: '2027-03-24T21:00:00Z'}}
- {id: D17, port: Sodegaura, product: LNG, quantity: {min: 119495, max: 161670}, breach_cost: 67500000, price: 240, window: {
    from: '2027-03-28T04:00:00Z', to: '2027-03-30T04:00:00Z'}}
- {id: D18, port: Sodegaura, product: LNG, quantity: {min: 95596, max: 129336}, breach_cost: 54000000, price: 240, window: {
    from: '2027-04-05T05:00:00Z', to: '2027-04-07T05:00:00Z'}}
- {id: S01, port: Hainan, product: LNG, quantity: {min: 118575, max: 160425}, price: 276, window: {from: '2027-01-30T04:00:00Z',
    to: '2027-02-01T04:00:00Z'}, optional: true}
- {id: S02, port: Pyeongtaek, product: LNG, quantity: {min: 118575, max: 160425}, price: 276, window: {from: '2027-02-09T22:00:00Z',
    to: '2027-02-11T22:00:00Z'}, optional: true}
- {id: S03, port: Senboku, product: LNG, quantity: {min: 118575, max: 160425}, price: 276, window: {from: '2027-03-17T14:00:00Z',
    to: '2027-03-19T14:00:00Z'}, optional: true}
- {id: S04, port: Hibiki, product: LNG, quantity: {min: 118575, max: 160425}, price: 276, window: {from: '2027-03-31T18:00:00Z',
    to: '2027-04-02T18:00:00Z'}, optional: true}
sales:
- {id: FOB Withnell Bay, port: Withnell Bay, product: LNG, quantity: {min: 100000, max: 150000}, price: 137}
- {id: FOB Barrow Island, port: Barrow Island, product: LNG, quantity: {min: 100000, max: 150000}, price: 137}
- {id: FOB Curtis Island, port: Curtis Island, product: LNG, quantity: {min: 100000, max: 150000}, price: 137}
- {id: FOB Bontang, port: Bontang, product: LNG, quantity: {min: 100000, max: 150000}, price: 137}
plan:
- {id: c01, vessel: Charter 1, port: Withnell Bay, start: '2027-01-08T16:18:00Z', load: {LNG: 147000}, cool_down: true}
- {id: c02, vessel: Charter 2, port: Barrow Island, start: '2027-01-09T15:00:00Z', load: {LNG: 254800}, cool_down: true}
- {id: c03, vessel: V3, port: Barrow Island, start: '2027-01-09T15:13:00Z', load: {LNG: 130664}, speed_kn: 18.01}
- {id: c04, vessel: V4, port: Withnell Bay, start: '2027-01-11T05:28:00Z', load: {LNG: 173822}, speed_kn: 15}
- {id: c05, vessel: V1, port: Hibiki, start: '2027-01-13T16:00:00Z', discharge: {LNG: 136824}, order: D01, speed_kn: 15.18}
- {id: c06, vessel: Charter 1, port: Hainan, start: '2027-01-18T01:00:00Z', discharge: {LNG: 140781}, order: D02, speed_kn: 18}
- {id: c07, vessel: V3, port: Pyeongtaek, start: '2027-01-20T09:00:00Z', discharge: {LNG: 129107}, order: D03, speed_kn: 17.21}
- {id: c08, vessel: Charter 2, port: Pyeongtaek, start: '2027-01-22T18:54:00Z', discharge: {LNG: 247000}, order: D04, speed_kn: 15.83}
- {id: c09, vessel: V1, port: Withnell Bay, start: '2027-01-23T12:00:00Z', load: {LNG: 141731}, speed_kn: 17.8}
- {id: c10, vessel: Charter 2, port: Barrow Island, start: '2027-01-24T12:00:00Z', load: {LNG: 254800}, cool_down: true}
- {id: c11, vessel: V2, port: Withnell Bay, start: '2027-01-28T18:00:00Z', load: {LNG: 117600}, speed_kn: 15, cool_down: true}
- {id: c12, vessel: Charter 1, port: Bontang, start: '2027-01-29T17:12:00Z', load: {LNG: 147000}, cool_down: true}
- {id: c13, vessel: V4, port: Hainan, start: '2027-01-30T04:00:00Z', discharge: {LNG: 160425}, order: S01, speed_kn: 15}
- {id: c14, vessel: V1, port: Senboku, start: '2027-02-01T10:21:00Z', discharge: {LNG: 140649}, order: D05, speed_kn: 18}
- {id: c15, vessel: V3, port: Barrow Island, start: '2027-02-01T14:03:00Z', load: {LNG: 141750}, speed_kn: 15.01}
- {id: c16, vessel: Charter 2, port: Pyeongtaek, start: '2027-02-07T01:53:00Z', discharge: {LNG: 247000}, order: D07, speed_kn: 15.26}
- {id: c17, vessel: Charter 1, port: Sodegaura, start: '2027-02-07T17:00:00Z', discharge: {LNG: 140864}, order: D06, speed_kn: 18.01}
- {id: c18, vessel: V2, port: Hainan, start: '2027-02-09T02:00:00Z', discharge: {LNG: 112265}, order: D08, speed_kn: 15}
- {id: c19, vessel: V3, port: Pyeongtaek, start: '2027-02-11T22:00:00Z', discharge: {LNG: 138109}, order: S02, speed_kn: 18.01}
- {id: c20, vessel: V1, port: Barrow Island, start: '2027-02-11T23:28:00Z', load: {LNG: 147000}, speed_kn: 15.25, cool_down: true}
- {id: c21, vessel: V4, port: Barrow Island, start: '2027-02-16T14:29:00Z', load: {LNG: 163356}, speed_kn: 15}
- {id: c22, vessel: Charter 2, port: Barrow Island, start: '2027-02-17T09:00:00Z', load: {LNG: 254800}, cool_down: true}
- {id: c23, vessel: V1, port: Sodegaura, start: '2027-02-22T08:00:00Z', discharge: {LNG: 140558}, order: D09, speed_kn: 18}
- {id: c24, vessel: V3, port: Bontang, start: '2027-02-22T12:00:00Z', load: {LNG: 147000}, speed_kn: 15, cool_down: true}
- {id: c25, vessel: V4, port: Sodegaura, start: '2027-02-27T20:00:00Z', discharge: {LNG: 161641}, order: D10, speed_kn: 15.01}
- {id: c26, vessel: V3, port: Hainan, start: '2027-02-28T08:00:00Z', discharge: {LNG: 129533}, order: D11, speed_kn: 19.23}
- {id: c27, vessel: Charter 2, port: Hainan, start: '2027-02-28T10:00:00Z', discharge: {LNG: 247000}, order: D12, speed_kn: 15.45}
- {id: c28, vessel: Charter 1, port: Bontang, start: '2027-02-28T23:00:00Z', load: {LNG: 147000}, cool_down: true}
- {id: c29, vessel: FOB Withnell Bay, port: Withnell Bay, start: '2027-03-07T01:00:00Z', load: {LNG: 135743}}
- {id: c30, vessel: V1, port: Barrow Island, start: '2027-03-07T17:00:00Z', load: {LNG: 147000}, speed_kn: 15, cool_down: true}
- {id: c31, vessel: Charter 1, port: Hibiki, start: '2027-03-08T22:02:00Z', discharge: {LNG: 141096}, order: D13, speed_kn: 18}
- {id: c32, vessel: V4, port: Bontang, start: '2027-03-09T12:00:00Z', load: {LNG: 221488}, speed_kn: 15}
- {id: c33, vessel: Charter 2, port: Curtis Island, start: '2027-03-11T17:00:00Z', load: {LNG: 254800}, cool_down: true}
- {id: c34, vessel: V4, port: Senboku, start: '2027-03-17T14:21:00Z', discharge: {LNG: 150059}, order: S03, speed_kn: 20.27}
- {id: c35, vessel: V4, port: Senboku, start: '2027-03-18T10:00:00Z', discharge: {LNG: 95641}, order: D14}
- {id: c36, vessel: V1, port: Pyeongtaek, start: '2027-03-18T14:00:00Z', discharge: {LNG: 137690}, order: D15, speed_kn: 18.94}
- {id: c37, vessel: V3, port: Withnell Bay, start: '2027-03-18T23:06:00Z', load: {LNG: 134500}, speed_kn: 15}
- {id: c38, vessel: Charter 2, port: Sodegaura, start: '2027-03-24T21:00:00Z', discharge: {LNG: 247000}, order: D16, speed_kn: 16.17}
- {id: c39, vessel: V4, port: Bontang, start: '2027-03-26T12:00:00Z', load: {LNG: 180700}, speed_kn: 18.93}
- {id: c40, vessel: V3, port: Sodegaura, start: '2027-03-28T04:00:00Z', discharge: {LNG: 140583}, order: D17, speed_kn: 18.01}
- {id: c41, vessel: V1, port: Withnell Bay, start: '2027-03-28T04:00:00Z', load: {LNG: 130504}, speed_kn: 18.91}
- {id: c42, vessel: V4, port: Hibiki, start: '2027-04-02T18:00:00Z', discharge: {LNG: 160425}, order: S04, speed_kn: 17.79}
- {id: c43, vessel: V1, port: Sodegaura, start: '2027-04-06T08:35:00Z', discharge: {LNG: 129336}, order: D18, speed_kn: 18.01}
policy: {metric: vdv, solve_seconds: 10, change_cost: 25000, divert: true}
speed_loss: [{wave_height_m: 2.5, loss: 0.24}, {wave_height_m: 4, loss: 0.4}, {wave_height_m: 6, loss: 0.64}]
