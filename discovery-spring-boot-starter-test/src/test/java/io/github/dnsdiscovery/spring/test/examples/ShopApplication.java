package io.github.dnsdiscovery.spring.test.examples;

import org.springframework.boot.autoconfigure.SpringBootApplication;

/** The application of the examples in docs/testing.md. */
@SpringBootApplication
public class ShopApplication {}
