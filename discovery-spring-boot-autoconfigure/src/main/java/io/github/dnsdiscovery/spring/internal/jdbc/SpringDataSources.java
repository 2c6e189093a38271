package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;

/** Finds the targets of Spring JDBC's data sources that wrap others. */
final class SpringDataSources {

    /** {@link LazyConnectionDataSourceProxy} has a setter for this field, but no getter. */
    private static final String READ_ONLY_FIELD = "readOnlyDataSource";

    private SpringDataSources() {}

    /** Returns the data sources that this one delegates to, or null if it is not one of Spring's wrappers. */
    static @Nullable List<DataSource> targetsOf(DataSource source) {
        if (source instanceof DelegatingDataSource wrapper) {
            DataSource readOnly = null;
            if (wrapper instanceof LazyConnectionDataSourceProxy) {
                readOnly = PrivateFields.get(wrapper, READ_ONLY_FIELD, DataSource.class);
            }
            return Stream.of(wrapper.getTargetDataSource(), readOnly)
                    .filter(Objects::nonNull)
                    .toList();
        }
        if (source instanceof AbstractRoutingDataSource router) {
            try {
                return Stream.concat(
                                router.getResolvedDataSources().values().stream(),
                                Stream.ofNullable(router.getResolvedDefaultDataSource()))
                        .toList();
            } catch (IllegalStateException notInitializedYet) {
                return List.of();
            }
        }
        return null;
    }
}
