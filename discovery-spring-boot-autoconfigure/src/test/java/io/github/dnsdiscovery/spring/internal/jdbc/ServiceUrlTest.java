package io.github.dnsdiscovery.spring.internal.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ServiceUrlTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        jdbc:postgresql://db.discovered/shop?a=b,c | jdbc:postgresql://[::1]:7/shop?a=b,c
        jdbc:postgresql://DB.Discovered.:5432/shop | jdbc:postgresql://[::1]:7/shop
        jdbc:p6spy:mariadb://db.discovered | jdbc:p6spy:mariadb://[::1]:7
        jdbc:mysql://app:pw@db.discovered:1/shop | jdbc:mysql://app:pw@[::1]:7/shop
        jdbc:sqlserver://db.discovered;databaseName=shop | jdbc:sqlserver://[::1]:7;databaseName=shop
        jdbc:oracle:thin:@db.discovered:1521:sid | jdbc:oracle:thin:@[::1]:7:sid
        jdbc:oracle:thin:@//db.discovered/shop | jdbc:oracle:thin:@//[::1]:7/shop
        """)
    void theEndpointTakesThePlaceOfHostAndPort(String written, String dialled) {
        assertThat(ServiceUrl.parse(written).serviceName()).isEqualToIgnoringCase("db");
        assertThat(ServiceUrl.parse(written).withAddress("::1", 7)).isEqualTo(dialled);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "jdbc:postgresql://db/shop",
                "jdbc:postgresql://db.discovered.example.com/shop",
                "jdbc:postgresql://a.db.discovered/shop",
                "jdbc:postgresql://db/shop.discovered",
                "jdbc:postgresql://db/shop?password=a@b.discovered",
                "jdbc:h2:file:./data/planets.discovered",
                "jdbc:sqlite:/planets.discovered"
            })
    void anyOtherUrlIsLeftAlone(String url) {
        assertThat(ServiceUrl.parse(url)).isNull();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "jdbc:postgresql://db.discovered,b/shop?password=s3cret",
                "jdbc:postgresql://a:1,db.discovered:2/shop",
                "jdbc:postgresql://db.discovered:1,b:2/shop",
                "jdbc:oracle:thin:@(ADDRESS=(HOST=db.discovered)(PORT=1))",
                "jdbc:sqlserver://;serverName=db.discovered"
            })
    void aHostListOrDescriptorIsRefused(String url) {
        assertThatThrownBy(() -> ServiceUrl.parse(url))
                .hasMessageContaining("Make it the only host")
                .hasMessageNotContaining("s3cret");
    }
}
