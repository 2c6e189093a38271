/** Questions, answers, names and addresses: the words that the client, the schemes and the server share. */
@NullMarked
package io.github.dnsdiscovery.internal.dns;

import org.jspecify.annotations.NullMarked;
