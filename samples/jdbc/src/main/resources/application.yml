discovery.services.db:
  uri: srv://_db._tcp.example.com
  min-refresh: 1s
spring:
  # jdbc:postgresql://db.discovered/postgres, or H2's equivalent
  datasource.url: ${sample.url}
  datasource.username: postgres
  main.banner-mode: "off"
