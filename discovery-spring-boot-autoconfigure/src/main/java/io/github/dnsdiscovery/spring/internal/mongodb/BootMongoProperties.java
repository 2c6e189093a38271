package io.github.dnsdiscovery.spring.internal.mongodb;

import com.mongodb.ConnectionString;
import io.github.dnsdiscovery.internal.starter.SafeText;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.util.StringUtils;

/**
 * The values of Boot's MongoDB properties that complete a service's URI, independent of Boot's version.
 *
 * @param prefix the prefix of those properties
 * @param connectionString the connection string that Boot would use without the service
 */
record BootMongoProperties(
        String prefix,
        @Nullable String username,
        @Nullable String password,
        @Nullable String authenticationDatabase,
        Supplier<@Nullable SslBundle> sslBundle,
        Supplier<ConnectionString> connectionString) {

    static @Nullable String passwordText(char @Nullable [] password) {
        return password == null ? null : new String(password);
    }

    /** Returns whether credentials in the URI override the user name or the password in Boot's properties. */
    boolean areOverriddenBy(String uri) {
        String uriUserInfo = userInfo(uri);
        if (uriUserInfo == null) {
            return false;
        }
        if (uriUserInfo.contains(":")) {
            return StringUtils.hasLength(username) || StringUtils.hasLength(password);
        }
        return StringUtils.hasLength(username)
                && !SafeText.percentEncoded(username).equals(uriUserInfo);
    }

    /** Returns whether Boot's properties set a password, while neither they nor the URI set a user. */
    boolean havePasswordWithoutUser(String uri) {
        return userInfo(uri) == null && !StringUtils.hasLength(username) && StringUtils.hasLength(password);
    }

    /** Adds the user, the password and {@code authSource} that the URI lacks. The URI must have a path. */
    String complete(String uri) {
        String uriUserInfo = userInfo(uri);
        String user = uriUserInfo;
        if (user == null && StringUtils.hasLength(username)) {
            user = SafeText.percentEncoded(username);
        }
        if (user == null || user.contains(":")) {
            return uri;
        }
        int start = uri.indexOf("://") + 3;
        String completed = uri.substring(0, start) + user
                + (StringUtils.hasLength(password) ? ":" + SafeText.percentEncoded(password) : "") + "@"
                + uri.substring(uriUserInfo == null ? start : start + uriUserInfo.length() + 1);
        if (!StringUtils.hasLength(authenticationDatabase) || uri.matches("(?i).*[?&;]authSource=.*")) {
            return completed;
        }
        return completed + (uri.contains("?") ? "&" : "?") + "authSource="
                + SafeText.percentEncoded(authenticationDatabase);
    }

    private static @Nullable String userInfo(String uri) {
        int start = uri.indexOf("://") + 3;
        int at = uri.lastIndexOf('@', uri.indexOf('/', start));
        return at < 0 ? null : uri.substring(start, at);
    }

    @Override
    public String toString() {
        return prefix;
    }
}
