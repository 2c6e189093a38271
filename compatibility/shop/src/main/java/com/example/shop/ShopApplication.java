package com.example.shop;

import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.SpringApplication;
/** An application as a user would write it. It reports which servers its two clients reach, and ends. */
@SpringBootApplication
public class ShopApplication {

public static void main(String[] args) {
try (ConfigurableApplicationContext context = SpringApplication.run(ShopApplication.class, args)) {
Backends backends = context.getBean(Backends.class);
System.out.println("orders=" + backends.orders() + " db=" + backends.database());
}
}
}
