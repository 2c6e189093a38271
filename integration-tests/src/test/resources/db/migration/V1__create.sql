create table by_flyway (i int);
