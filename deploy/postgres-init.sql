-- Runs once, on an empty volume. Neither role can enter the other's databases.
\getenv rails_password RAILS_DB_PASSWORD
\getenv temporal_password TEMPORAL_DB_PASSWORD

create role rails login password :'rails_password';
create role temporal login password :'temporal_password';

create database rails owner rails;
create database temporal owner temporal;
create database temporal_visibility owner temporal;
revoke all on database rails, temporal, temporal_visibility from public;
