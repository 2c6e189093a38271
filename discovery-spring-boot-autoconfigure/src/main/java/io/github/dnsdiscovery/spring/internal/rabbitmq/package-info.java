/**
 * Routes the connections of RabbitMQ's Java client, under Spring AMQP, to the addresses of a service. An open connection stays
 * on its live broker, so DNS only decides where the next one goes. No AMQP frame is parsed.
 *
 * <p>A connection is opened on the caller's thread. The client takes an address from {@link HandshakeFailover}, which
 * chooses the dialer, and then a socket from {@link BrokerSocketFactory}, which connects through that dialer. If the AMQP
 * handshake fails, the client asks for another address, and these steps repeat. Afterwards, worker threads of the core tell
 * the {@link BrokerConnection} when its broker has stopped being selected, and when {@code drain-timeout} has passed.
 */
@NullMarked
package io.github.dnsdiscovery.spring.internal.rabbitmq;

import org.jspecify.annotations.NullMarked;
