# Three tankers with four dedicated compartments supply six depots for a month, in tonnes and US dollars. There are no
# orders: the depots' tanks say when a call is due.
# It is `keelplan generate C-30` with dearer backlog and overstock, a policy, and a plan by `keelplan plan`.
format: 1
fleet: coastal-products
start: '2027-01-01T00:00:00Z'
end: '2027-01-31T00:00:00Z'
fuel_price_per_t: 600
ports:
- id: Port 1
  position: {lat: -13.62, lon: 83.38}
  call_hours: 3
  call_cost: 2000
  pump_rate_per_hour: 800
  tanks:
  - {max: 11900, product: diesel, level: 6100, rate_per_day: 458, overstock_cost: 2000}
  - {max: 12400, product: petrol, level: 6510, rate_per_day: 468, overstock_cost: 2000}
  handling:
  - {product: diesel, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 11900}}
  - {product: petrol, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 12400}}
  gap_hours: 2
- id: Port 2
  position: {lat: -7.94, lon: 79.84}
  call_hours: 3
  call_cost: 3000
  pump_rate_per_hour: 800
  tanks:
  - {max: 11800, product: jet, level: 5950, rate_per_day: 371, overstock_cost: 2000}
  - {max: 13400, product: fuel oil, level: 6700, rate_per_day: 540, overstock_cost: 2000}
  handling:
  - {product: jet, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 11800}}
  - {product: fuel oil, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 13400}}
  gap_hours: 2
- id: Port 3
  position: {lat: -12.91, lon: 82.43}
  call_hours: 3
  call_cost: 3500
  pump_rate_per_hour: 800
  tanks:
  - {max: 2400, product: diesel, level: 2080, rate_per_day: -95, backlog_cost: 10000}
  - {max: 6100, product: petrol, level: 5380, rate_per_day: -195, backlog_cost: 10000}
  handling:
  - {product: diesel, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 2400}}
  - {product: petrol, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 6100}}
  gap_hours: 2
- id: Port 4
  position: {lat: -12.07, lon: 79.87}
  call_hours: 3
  call_cost: 2500
  pump_rate_per_hour: 800
  tanks:
  - {max: 3200, product: petrol, level: 2410, rate_per_day: -121, backlog_cost: 10000}
  - {max: 2500, product: jet, level: 2080, rate_per_day: -111, backlog_cost: 10000}
  handling:
  - {product: petrol, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 3200}}
  - {product: jet, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 2500}}
  gap_hours: 2
- id: Port 5
  position: {lat: -13.06, lon: 79.07}
  call_hours: 3
  call_cost: 4000
  pump_rate_per_hour: 800
  tanks:
  - {max: 4200, product: jet, level: 3870, rate_per_day: -132, backlog_cost: 10000}
  - {max: 4400, product: fuel oil, level: 2720, rate_per_day: -163, backlog_cost: 10000}
  handling:
  - {product: jet, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 4200}}
  - {product: fuel oil, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 4400}}
  gap_hours: 2
- id: Port 6
  position: {lat: -13.93, lon: 82.12}
  call_hours: 3
  call_cost: 2000
  pump_rate_per_hour: 800
  tanks:
  - {max: 4100, product: fuel oil, level: 1920, rate_per_day: -172, backlog_cost: 10000}
  - {max: 5000, product: diesel, level: 3420, rate_per_day: -163, backlog_cost: 10000}
  handling:
  - {product: fuel oil, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 4100}}
  - {product: diesel, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 5000}}
  gap_hours: 2
- id: Port 7
  position: {lat: -12.46, lon: 78.14}
  call_hours: 3
  call_cost: 4500
  pump_rate_per_hour: 800
  tanks:
  - {max: 4900, product: diesel, level: 4230, rate_per_day: -200, backlog_cost: 10000}
  - {max: 2900, product: jet, level: 1850, rate_per_day: -128, backlog_cost: 10000}
  handling:
  - {product: diesel, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 4900}}
  - {product: jet, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 2900}}
  gap_hours: 2
- id: Port 8
  position: {lat: -12.55, lon: 82.03}
  call_hours: 3
  call_cost: 2000
  pump_rate_per_hour: 800
  tanks:
  - {max: 4700, product: petrol, level: 4320, rate_per_day: -152, backlog_cost: 10000}
  - {max: 5600, product: fuel oil, level: 4130, rate_per_day: -205, backlog_cost: 10000}
  handling:
  - {product: petrol, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 4700}}
  - {product: fuel oil, setup_hours: 1, setup_cost: 500, quantity: {min: 200, max: 5600}}
  gap_hours: 2
routes:
- {from: Port 1, to: Port 2, waypoints: []}
- {from: Port 1, to: Port 3, waypoints: []}
- {from: Port 1, to: Port 4, waypoints: []}
- {from: Port 1, to: Port 5, waypoints: []}
- {from: Port 1, to: Port 6, waypoints: []}
- {from: Port 1, to: Port 7, waypoints: []}
- {from: Port 1, to: Port 8, waypoints: []}
- {from: Port 2, to: Port 3, waypoints: []}
- {from: Port 2, to: Port 4, waypoints: []}
- {from: Port 2, to: Port 5, waypoints: []}
- {from: Port 2, to: Port 6, waypoints: []}
- {from: Port 2, to: Port 7, waypoints: []}
- {from: Port 2, to: Port 8, waypoints: []}
- {from: Port 3, to: Port 4, waypoints: []}
- {from: Port 3, to: Port 5, waypoints: []}
- {from: Port 3, to: Port 6, waypoints: []}
- {from: Port 3, to: Port 7, waypoints: []}
- {from: Port 3, to: Port 8, waypoints: []}
- {from: Port 4, to: Port 5, waypoints: []}
- {from: Port 4, to: Port 6, waypoints: []}
- {from: Port 4, to: Port 7, waypoints: []}
- {from: Port 4, to: Port 8, waypoints: []}
- {from: Port 5, to: Port 6, waypoints: []}
- {from: Port 5, to: Port 7, waypoints: []}
- {from: Port 5, to: Port 8, waypoints: []}
- {from: Port 6, to: Port 7, waypoints: []}
- {from: Port 6, to: Port 8, waypoints: []}
- {from: Port 7, to: Port 8, waypoints: []}
vessels:
- {id: V1, capacity: {diesel: 3000, petrol: 3000, jet: 3000, fuel oil: 3000}, speed_kn: {min: 12, service: 12, max: 12}, fuel_t_per_day: 20,
  start: {port: Port 1}}
- {id: V2, capacity: {diesel: 2250, petrol: 2250, jet: 2250, fuel oil: 2250}, speed_kn: {min: 12, service: 12, max: 12}, fuel_t_per_day: 17,
  start: {port: Port 2}}
- {id: V3, capacity: {diesel: 1500, petrol: 1500, jet: 1500, fuel oil: 1500}, speed_kn: {min: 12, service: 12, max: 12}, fuel_t_per_day: 14,
  start: {port: Port 1}}
plan:
- {id: c01, vessel: V1, port: Port 1, start: '2027-01-01T00:00:00Z', load: {diesel: 3000, petrol: 3000}}
- {id: c02, vessel: V2, port: Port 2, start: '2027-01-01T00:00:00Z', load: {fuel oil: 2250}}
- {id: c03, vessel: V3, port: Port 1, start: '2027-01-01T14:30:00Z', load: {diesel: 1500, petrol: 1500}}
- {id: c04, vessel: V2, port: Port 1, start: '2027-01-02T16:08:00Z', load: {diesel: 2250, petrol: 2250}}
- {id: c05, vessel: V1, port: Port 2, start: '2027-01-02T21:50:00Z', load: {fuel oil: 3000, jet: 3000}}
- {id: c06, vessel: V2, port: Port 8, start: '2027-01-03T13:28:00Z', discharge: {fuel oil: 2020.56, petrol: 240.47}}
- {id: c07, vessel: V2, port: Port 2, start: '2027-01-04T22:45:00Z', load: {fuel oil: 2020.56, jet: 2250}}
- {id: c08, vessel: V2, port: Port 7, start: '2027-01-08T05:19:00Z', discharge: {diesel: 1770.49, jet: 1990.29}}
- {id: c09, vessel: V2, port: Port 5, start: '2027-01-08T20:27:00Z', discharge: {fuel oil: 2250, jet: 259.71}}
- {id: c10, vessel: V1, port: Port 6, start: '2027-01-09T14:05:00Z', discharge: {diesel: 3000, fuel oil: 3000}}
- {id: c11, vessel: V2, port: Port 2, start: '2027-01-10T06:29:00Z', load: {fuel oil: 2250, jet: 2250}}
- {id: c12, vessel: V3, port: Port 3, start: '2027-01-13T07:07:00Z', discharge: {diesel: 1500, petrol: 1500}}
- {id: c13, vessel: V3, port: Port 1, start: '2027-01-13T21:42:00Z', load: {diesel: 1191.19, petrol: 1401.24}}
- {id: c14, vessel: V2, port: Port 4, start: '2027-01-17T08:41:00Z', discharge: {jet: 2250, petrol: 2009.53}}
- {id: c15, vessel: V2, port: Port 6, start: '2027-01-18T09:24:00Z', discharge: {fuel oil: 240.41}}
policy: {metric: sp, cost_budget: 0.1, solve_seconds: 10, change_cost: 1000}
