logging.level.root: warn
spring.main.banner-mode: off
discovery.services.chat.uri: ${xmpp.uri:xmpp://example.com}
