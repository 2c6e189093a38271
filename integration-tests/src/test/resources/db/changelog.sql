--liquibase formatted sql
--changeset test:1
create table by_liquibase (i int);
