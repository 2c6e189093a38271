/** Spring Cloud's discovery clients, load balancer and refresh. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.cloud;

import org.jspecify.annotations.NullMarked;
