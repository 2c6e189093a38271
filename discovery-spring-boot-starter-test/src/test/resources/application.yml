discovery.services:
  orders.uri: srv://_orders._tcp.example.com
  db.uri: srv://_db._tcp.example.com
spring:
  datasource.url: jdbc:h2:tcp://db.discovered/shop
  flyway.enabled: false
  main.banner-mode: "off"
