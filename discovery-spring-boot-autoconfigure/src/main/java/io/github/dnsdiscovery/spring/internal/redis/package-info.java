/**
 * Routes the connections of Lettuce, under Spring Data Redis, to the addresses of a service.
 *
 * <p>A Lettuce <em>connection</em> lasts until the application closes it, and uses one Netty <em>channel</em> after another,
 * since each reconnect makes a new channel. A <em>move</em> is a reconnect that this package causes so that the connection
 * reaches another server.
 *
 * <h2>How a connection gets its address</h2>
 *
 * <p>At start-up, {@link LettuceFactoryConfigurer} installs hooks in each factory that names a service. For every connect,
 * {@link RedisRoutedConnection} asks {@link RedisDialer} for a {@link RedisTarget}, and creates a {@link RoutedChannel} on
 * the channel's event loop. That channel takes a lease on the target's route.
 *
 * <h2>How a connection to a single server moves</h2>
 *
 * <ol>
 *   <li><b>A worker thread of the core</b> tells the lease to drain, because new connections go to another address.
 *   <li><b>On the channel's event loop</b>, {@code RoutedChannel} lets an open transaction finish, buffers new commands,
 *       waits for the replies to the commands in flight, and closes the channel.
 *   <li><b>On the same thread</b>, it gives the buffered commands to Lettuce and starts a reconnect. Lettuce sends them on
 *       the new channel.
 * </ol>
 *
 * <p>If the lease aborts, because the server is dead or {@code drain-timeout} has passed, step 2 waits for nothing, and the
 * commands in flight fail. A subscriber puts step 2 off for as long as {@link ReplicationCheck} allows.
 *
 * <h2>How the connections to a cluster move</h2>
 *
 * <p>The service lists only the <em>seeds</em>, which are the nodes that the topology is read from. Lettuce has a connection
 * to each node that it uses, and that connection follows the topology, not DNS.
 *
 * <ol>
 *   <li><b>Any thread</b> requests a refresh: a worker of the core when the seeds change, or an event loop when a {@link
 *       ClusterChannel} sees a failed connect, a redirect or a silent node.
 *   <li><b>On one of Lettuce's executors</b>, {@link TopologyRefresher} has Lettuce read the topology from the seeds.
 *   <li><b>On each seed channel's event loop</b>, {@code ClusterChannel} asks the seed for its {@link NodeIdentity} during
 *       the handshake, and rejects a seed whose cluster is down, a standby of another cluster, and a foreign node at a
 *       reused address. When the other seeds have answered, Lettuce replaces its topology and sends new commands to the new
 *       nodes.
 *   <li><b>On the executor</b>, the refresher shows the topology to every {@code ClusterChannel}.
 *   <li><b>On its own event loop</b>, a channel whose node has left the topology drains and closes as described above. Its
 *       buffered commands wait in the Lettuce connection, which still belongs to the old node.
 *   <li><b>On the executor</b>, once the last such channel has closed, a second refresh lets Lettuce close the connections
 *       to the old nodes. Lettuce then sends their waiting commands to the new nodes.
 * </ol>
 */
@NullMarked
package io.github.dnsdiscovery.spring.internal.redis;

import org.jspecify.annotations.NullMarked;
