package io.github.dnsdiscovery.spring.internal.jdbc;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;

/** The data sources of Spring JDBC that wrap others. */
final class SpringDataSources {

    /** It has a setter, and no getter. */
    static final String READ_ONLY_FIELD = "readOnlyDataSource";

    private SpringDataSources() {}

    /** Returns null for any other. */
    static @Nullable List<DataSource> wrappedBy(DataSource source) {
        if (source instanceof DelegatingDataSource wrapper) {
            DirectFieldAccessor fields = new DirectFieldAccessor(wrapper);
            Object readOnly =
                    wrapper instanceof LazyConnectionDataSourceProxy && fields.isReadableProperty(READ_ONLY_FIELD)
                            ? fields.getPropertyValue(READ_ONLY_FIELD)
                            : null;
            return Stream.of(wrapper.getTargetDataSource(), (DataSource) readOnly)
                    .filter(Objects::nonNull)
                    .toList();
        }
        try {
            return source instanceof AbstractRoutingDataSource router
                    ? Stream.concat(
                                    router.getResolvedDataSources().values().stream(),
                                    Stream.ofNullable(router.getResolvedDefaultDataSource()))
                            .toList()
                    : null;
        } catch (IllegalStateException notInitializedYet) {
            return List.of();
        }
    }
}
