discovery.services.orders:
  uri: srv://_orders._tcp.example.com
  # The targets exist in the embedded zone alone, where the JVM's own resolver would not find them.
  resolve-addresses: true
  min-refresh: 1s

# Without one, a silent backend is waited for as long as the system sees fit.
spring.http.clients.connect-timeout: 2s

spring.main.banner-mode: "off"
