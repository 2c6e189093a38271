package io.github.dnsdiscovery.samples.mongodb;

import static org.assertj.core.api.Assertions.assertThat;

import de.bwaldvogel.mongo.MongoServer;
import de.bwaldvogel.mongo.backend.memory.MemoryBackend;
import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

@SpringBootTest(properties = "uri=mongodb+srv://cluster.example.com/shop?tls=false")
@AutoConfigureTestDns
class OrdersTest {

    @AutoClose("shutdownNow")
    static final MongoServer mongo = new MongoServer(new MemoryBackend());

    @DynamicPropertySource
    static void cluster(DynamicPropertyRegistry registry) {
        mongo.bind("127.0.0.1", 0);
        registry.add(
                "discovery.test.endpoints.orders",
                () -> "127.0.0.1:" + mongo.getLocalAddress().getPort());
    }

    @Test
    void theRepositoryUsesTheTestsServer(@Autowired Orders orders) {
        Order saved = orders.insert(new Order(null, "black tea"));

        assertThat(orders.findAll()).containsExactly(saved);
    }
}
