discovery:
  dns.servers: ${check.dns}
  dns.search: ""
  services:
    orders.uri: mongodb+srv://db.example.com/shop?tls=false
    api:
      uri: http+srv://_api._tcp.example.com?token=s3cret
      resolve-addresses: true
      min-refresh: 200ms
    db: {uri: "srv://db.example.com", resolve-addresses: true, optional: true, min-refresh: 200ms, max-refresh: 200ms}
    reactive: {uri: "srv://reactive.example.com", resolve-addresses: true, optional: true, min-refresh: 200ms, max-refresh: 200ms}
    cache: {uri: "srv://cache.example.com", resolve-addresses: true, optional: true, min-refresh: 200ms, max-refresh: 200ms}
    mq: {uri: "srv://mq.example.com", resolve-addresses: true, optional: true, min-refresh: 200ms, max-refresh: 200ms}
    stock: {uri: "srv://stock.example.com", resolve-addresses: true, optional: true, min-refresh: 200ms, max-refresh: 200ms}
    shop: {uri: "http+srv://shop.example.com/v1", resolve-addresses: true, optional: true, min-refresh: 200ms, max-refresh: 200ms}
    seeds: {uri: "srv://seeds.example.com", resolve-addresses: true, optional: true, min-refresh: 200ms, max-refresh: 200ms}
  mongodb.service: orders
spring:
  cloud.gateway.server.webmvc.routes:
    - {id: shop, uri: "lb://shop", predicates: [Path=/shop]}
  # With a ConnectionFactory bean, Boot makes no DataSource.
  autoconfigure.exclude:
    - org.springframework.boot.autoconfigure.r2dbc.R2dbcAutoConfiguration
    - org.springframework.boot.r2dbc.autoconfigure.R2dbcAutoConfiguration
  sql.init.mode: never
  datasource.url: jdbc:h2:tcp://db.discovered/shop
  data.redis.host: cache.discovered
  rabbitmq.host: mq.discovered
  grpc.client.channels.stock.address: discovered:///stock
  grpc.client.channel.stock.target: discovered:///stock

server:
  address: 127.0.0.1
  port: 0
spring.main.banner-mode: "off"
management:
  endpoints.web.exposure.include: "*"
  endpoint.health.show-details: always
  endpoint.env.show-values: always
