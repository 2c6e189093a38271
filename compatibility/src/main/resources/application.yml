discovery:
  dns.servers: ${check.dns}
  dns.search: ""
  services:
    orders.uri: mongodb+srv://db.example.com/shop?tls=false
    api:
      uri: http+srv://_api._tcp.example.com?token=s3cret
      resolve-addresses: true
      min-refresh: 200ms
  mongodb.service: orders

server:
  address: 127.0.0.1
  port: 0
spring.main.banner-mode: "off"
management:
  endpoints.web.exposure.include: "*"
  endpoint.health.show-details: always
  endpoint.env.show-values: always
