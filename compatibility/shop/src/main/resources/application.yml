discovery:
  # This stands for production's name server. Nothing listens there, so a run that asks it does not start.
  dns.servers: 127.0.0.1:1
  services:
    orders.uri: http+srv://_orders._tcp.example.com
    db.uri: srv://_db._tcp.example.com
spring.datasource.url: jdbc:h2:tcp://db.discovered/shop
---
spring.config.activate.on-profile: laptop
discovery:
  dns.enabled: false
  services:
    orders.fallback: localhost:${ORDERS_PORT:8081}
    db.fallback: localhost:${DB_PORT:9092}
