server.address: 127.0.0.1
management:
  endpoints.web.exposure.include: discovery,health,info,metrics
  endpoint.health.show-details: always
---
spring.config.activate.on-profile: "!real-dns"
discovery:
  embedded.zones: ${quickstart.zone:classpath:example.com.zone}
  services:
    api:
      uri: https+srv://_api._tcp.example.com/v1
      min-refresh: 1s
    orders.uri: mongodb+srv://app:${DB_PASSWORD:change-me}@cluster.example.com/orders
    kafka.uri: srv://_kafka._tcp.example.com
    pods.uri: dns://pods.example.com:8080
    identity.uri: openstack://cloud.example.com/identity
    printers.uri: dnssd://example.com/_ipp._tcp
    chat.uri: xmpp://example.com
    peers.uri: lightning://seed.example.com
---
spring.config.activate.on-profile: real-dns
discovery.services.yours.uri: ${uri}
