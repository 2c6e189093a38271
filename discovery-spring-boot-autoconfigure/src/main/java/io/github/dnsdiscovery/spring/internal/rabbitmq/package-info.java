/** Makes RabbitMQ's client, under Spring AMQP, follow a service. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.rabbitmq;

import org.jspecify.annotations.NullMarked;
