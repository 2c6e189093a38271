discovery:
  services.orders.uri: ${uri}
  mongodb.service: orders

spring.main.banner-mode: "off"
logging.level:
  org.mongodb: warn
  de.bwaldvogel: error
