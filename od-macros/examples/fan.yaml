device: {name: Fan, product_code: 1}
params: {top: 3000}
objects:
  top_speed: {index: 0x2000, type: u16, unit: rpm, default: top}
variants:
  quiet: {params: {top: 1200}, device: {product_code: 2}}
