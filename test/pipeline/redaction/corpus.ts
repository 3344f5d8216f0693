// Values that redaction must hide or keep. They are model-labelled: those of secrets.json, and more of the same kinds.
import { readFileSync } from 'node:fs';

const file = JSON.parse(readFileSync(new URL('secrets.json', import.meta.url), 'utf8'));

export const marker: string = file.marker;

/** Splits text into lines. `§` stands for the marker, `↵` for a line break and `→` for a tab. */
const lines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => line.replaceAll('§', marker).replaceAll('↵', '\n').replaceAll('→', '\t'));
const words = (text: string) => text.trim().split(/\s+/);
const pem = (type: string) => `-----BEGIN ${type}-----\nMIIB\n${marker}\n-----END ${type}-----`;

const hiddenTexts = lines(String.raw`
Authorization: Token §
Authorization: Key §
authorization: GenieKey §
Authorization: §
Authorization:Bearer   §
Authorization: Token token="§"
Authorization: Digest username="ada", realm="x y", nonce="1", response="§"
Authorization: OAuth oauth_consumer_key="a",oauth_signature="§"
Authorization: AWS4-HMAC-SHA256 Credential=a/b, SignedHeaders=host;x-amz-date, Signature=§
Authorization: SharedKey account:§
Authorization: Hawk id="a", mac="§"
Authorization: OAuth2 §
Proxy-Authorization: Negotiate §==
sent Authorization=Splunk § to the server
headers: { authorization: 'Bot §' }
{"Authorization":"Client-ID §"}
X-Api-Key: §
X-Auth-Token: Bearer §
API key: §
Secret Key = §
Bearer a:b!§
bearer "§"
Bearer Bearer §
h=Bearer+§
?state=x%3DeyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.§
eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..aXY.§.dGFn
Cookie: a=1;b="x y";sid=§
Cookie: theme=dark mode; sid=§
Cookie: prefs={"a":1}; sid=§
Cookie: a=; sid=§
Cookie: a='1'; sid="§"
cookie=a=1; sid=§
Set-Cookie: a=1; Expires=Wed, 21 Oct 2026 07:28:00 GMT, sid=§; Path=/
GET / HTTP/1.1↵Host: a↵Cookie: a="1"; sid=§↵Accept: */*
JSESSIONID=§; Path=/
Password=my §;Server=h
Server=h;Password=my long §
Server=h; User ID=u; Password = a b §; Encrypt=true
Server=h;Password="a;""§";
Server=h;Password='a;''§';
Server=h;Password=a"§;
Server=h;Password=a<b>§;
Server=h;Password=a&b=§;
Server=h;Password=a,§;
Server=h;Password=a=b §;
Server=h;PWD=/§;
Server=h;Password=@§;
Driver={x};Pwd={§};
Driver={x};PWD={a}};§};UID=u
Driver={x};Pwd={a{b; §}
Pwd={a:§}
Endpoint=sb://a/;SharedAccessKeyName=b;SharedAccessKey=a+§=
AccountName=a;AccountKey=a/§==;EndpointSuffix=b
BlobEndpoint=https://a/;SharedAccessSignature=sv=1&sig=§
host=h password='a §' dbname=d
cache:6379,password=§,ssl=true
jdbc:mysql://h/db?user=u&password=§
jdbc:oracle:thin:scott/§@h:1521:orcl
u:§@tcp(h:3306)/db
mysql://u:a?§@h/db
redis://:§@h:6379
redis://:a/§@h
amqp://u:a@b/§@h/vhost
postgres://u:123/§@h/db
postgres://u:a'§@h/db
postgres://u:my §@h/db
postgres://u@srv:a#§@h/db
mongodb+srv://u:§/?#@h/db?appName=a
https://u:a/§@h/x
https://§@github.com/a/b.git
{"url":"https:\/\/u:§@h\/"}
next=https%3A%2F%2Fu%3A§%40h
/cb#access_token=§&state=1
q=%7B%22password%22%3A%22§%22%7D
-----BEGIN RSA PRIVATE KEY-----↵Proc-Type: 4,ENCRYPTED↵↵§
key is -----BEGIN OPENSSH PRIVATE KEY----- a § -----END OPENSSH PRIVATE KEY-----
-----BEGIN PGP PRIVATE KEY BLOCK-----↵↵§↵-----END PGP PRIVATE KEY BLOCK-----
{"credentials":{"a":{"b":"}"},"c":["§"]}}
{"tokens":["a]","§"]}
{"tokens":{"input":5,"access":"§"}}
{↵  "password"  :↵  "§"↵}
{"secret": {↵  "value": "§"↵}}
{'password': '§'}
{"auth":{"user":"u","pass":"§"}}
{&quot;password&quot;:&quot;§&quot;}
{user:ada,password:§}
{user:ada, token:§}
{ password: § }
{password=§}
{apiKey:§} and {other}
{secret:{value:§}}
{{password:§}}
{token:1§}
Login(user=ada, password=§)
Config { token: Some("§") }
password => '§'
config['password'] = '§'
password := "§"
password = """§"""
password:§
password:1§
password:   §
password: my §
password: the §
password: "a §"
password:↵  §
password:↵§
db:↵  password: |↵    a↵    §↵  host: h
secrets:↵- a↵- §
env:↵  - name: DB_PASSWORD↵    value: §
Got token: §
Invalid token: §
Failed to verify password: §
Error reading secret: §
jwt: §
credentials: ada:§
pass: §
DB_PASSWORD=a §
export API_KEY_V2=§
//registry.example/:_authToken=§
password=a&§
auth=§
the password is §
<password>a §</password>
<wsse:Password Type="#PasswordText">§</wsse:Password>
<ApiKey>↵  §↵</ApiKey>
<secret><![CDATA[a<§]]></secret>
<Credentials><User>u</User><Word>§</Word></Credentials>
<password>§
<add key="SmtpPassword" value="§" />
<add value="§" key="SmtpPassword" />
<input type="password" name="password" value="§">
<property name="password">§</property>
<property><name>db.password</name><value>§</value></property>
<user name="a" password="§"/>
Content-Disposition: form-data; name="password"↵↵§↵--b
CREATE ROLE a LOGIN ENCRYPTED PASSWORD 'it''s §'
create user a identified by '§'
CREATE USER a IDENTIFIED BY §
ALTER USER a IDENTIFIED WITH mysql_native_password BY '§'
CREATE LOGIN a WITH PASSWORD = N'§'
ALTER USER a PASSWORD E'§'
ALTER USER a PASSWORD $$§$$
SET PASSWORD FOR 'a'@'h' = '§'
SET PASSWORD = PASSWORD('§')
update users set password = crypt('§', gen_salt('bf')) where id = $1
select 1 where "password" = '§'
insert into users (name, password) values ('a, b', 'x'), (lower('c'), '§')
node app --password §
node app --db-password "a §" --port 1
app --token=§
app -password §
curl -s -u ada:§ https://h
mysql -uroot -p§ db
docker login -u a -p §
docker exec cache redis-cli -a § ping
https://hooks.slack.com/services/T01/B02/§
https://discord.com/api/webhooks/123456789012345678/§
https://api.telegram.org/bot123456:§/getMe
SG.§§.§§
Authorization: Sso2Token §
Authorization: MAC id="h", §
Bearer token §
Cookie: a=1 ; b="x\"y"; sid=§
Server=h;Password=(a) #b:§;
Server=h;Password=$1 §;
Server=h;AccountKey=a §;
clickhouse://u:1/§@h
u:§@db.example.com:5432/x
{password:a §}
refresh token is §
ENV DB_PASSWORD §
password：§
CREATE USER a PASSWORD'§'
ALTER USER a IDENTIFIED BY "a b" REPLACE "§"
CREATE SECRET (KEY_ID 'a', SECRET '§')
select 1 where token in ('a', '§')
select 1 where api_key like '§'
Incorrect API key provided: §
token for user 12: §
token for user: §
password is: §
The password you entered was: my§
Password (prod): §
Auth header: Bot §
auth: Bot §
authHeader=Custom §
DB_PASSWORD_REPLICA=my §
sessionid=§; Path=/; HttpOnly
a=1; sessionid=§
laravel_session=§; HttpOnly
client_assertion=§
Key (token)=(§) already exists.
Key (user_id, lower(api_key::text))=(1, a) §) already exists.
Key (token)=(§
Duplicate entry '§' for key 'users.api_key'
Duplicate entry 'it's §' for key 'users_token_unique'
Violation of UNIQUE KEY constraint 'UQ_users_token'. Cannot insert duplicate key in object 'dbo.users'. The duplicate key value is (§).
Cast to Number failed for value "§" (type string) at path "otp"
"password" with value "§" fails to match the required pattern: /a/
{ command: { name: 'auth', args: [ '§' ] } }
{ d: '§', kty: 'EC' }
`);

const mongooseTexts = [
  'password: Path `password` (`§`, length 6) is shorter than the minimum allowed length (12).',
  'Path `user.secret` is invalid (a) §).',
  'Validator failed for path `apiKey` with value `§`',
  '`§` is not a valid enum value for path `token`.',
].flatMap(lines);

const prefixes = words(`sk_test_ rk_live_ whsec_ ghp_ gho_ ghs_ github_pat_11A_ glpat- xoxb-1234-5678- xapp-1-A0- sk-
  sk-proj- sk-ant-api03- AIza GOCSPX- ya29. npm_ pypi- hf_ dckr_pat_ shpat_ dop_v1_ hvs. sq0atp- AKIA`);
const secretKeys = words(`pass smtpPass REDIS_PASS dbpass DB_PASS_PROD db_pw passcode PWD Pwd DB_PASSWORD_STAGING
  STRIPE_SECRET_KEY_LIVE apiKeyV3 API_KEY_2 API_KEY_OPENAI GITHUB_TOKEN_CI clientSecretBase64 PRIVATE_KEY_B64 masterKey
  passwordSalt refreshTokenEncrypted FB_PAGE_TOKEN pageAccessToken authorizationCode auth otp x-functions-key
  timeToFirstToken tokens STRIPE_KEY consumerKey sharedAccessSignature client-key-data .dockerconfigjson sessionid`);

export const hidden: unknown[] = [
  ...file.hidden,
  ...hiddenTexts,
  ...mongooseTexts,
  { DB_PASSWORD_REPLICA: `my ${marker}`, dbPassReporting: `my ${marker}`, JWT_SECRET_ADMIN: `my ${marker}` },
  { authHeader: `Custom ${marker}`, auth: `Bot ${marker}` },
  { command: { name: 'auth', args: ['u', marker] } },
  { command: { name: 'hello', args: ['3', 'AUTH', 'u', marker] } },
  { kty: 'oct', k: marker },
  { keys: [{ d: marker, p: marker, qi: marker, kty: 'RSA' }] },
  { path: 'password', value: marker },
  { op: 'replace', path: '/password', value: marker },
  { apiKeyAcme: `{"a":"${marker}"}`, tokenMap: `{"${marker}":1}` },
  { credentials: `include ${marker}`, cookie: `1.2.3${marker}` },
  `ssh://${marker}@h/a`,
  `abfss://a:${marker}@h/a`,
  `GET /oauth/token: 200${marker}`,
  ...prefixes.map((prefix) => `using ${prefix}${marker.repeat(3)}`),
  ...secretKeys.map((key) => ({ [key]: marker })),
  { tls: { key: pem('EC PRIVATE KEY') } },
  { auth: `ada:${marker}` },
  { tokens: { input: 5, refresh: marker } },
  { [`https://h/?token=${marker}`]: 1 },
  ['app', `--password=a ${marker}`],
  ['app', '--verbose', '--api-key', marker, '--port', '1'],
  ['curl', '-u', `ada:${marker}`],
  ['curl', '-H', `Authorization: Bot ${marker}`],
  ['mysql', `-p${marker}`],
  ['Host', 'h', 'Cookie', `sid=${marker}`],
  ['x-api-key', marker],
  [`DB_PASSWORD=a ${marker}`],
  [
    ['accept', '*/*'],
    ['Authorization', marker],
  ],
  [['set-cookie', [`sid=${marker}`]]],
  { rawHeaders: ['X-Auth-Token', marker] },
  { name: 'Authorization', value: marker },
  { value: marker, key: 'apiKey' },
  [{ Name: '/prod/db/password', Type: 'SecureString', Value: marker }],
  [{ ParameterKey: 'DbPassword', ParameterValue: marker }],
];

const keptTexts = lines(String.raw`
Error reading secret: no such file or directory
Error reading secret: ENOENT: no such file
Error loading secret: AccessDeniedException
Failed to fetch secret: vault sealed
Failed to get token: context deadline exceeded
Failed to refresh access_token: 401 Unauthorized
Failed to refresh access_token: invalid_grant
Failed to refresh token: timeout
Could not parse cookie: trailing garbage
Unable to load private_key: asn1 encoding error
Failed to hash password: data and salt arguments required
Invalid password: must be at least 8 characters
Invalid password: too short
Invalid token: expired
Invalid token: jwt malformed
Invalid credentials: user not found
Invalid API key: please check your settings
Missing secret: not found
password: required
token: expired
refresh_token: revoked by the user
Authorization: missing header
Failed authorization: permission denied
Rotating client_secret: vault unavailable
Unexpected token: }
Unexpected token: foo
Unexpected token '<', "<html>" is not valid JSON
column "password": does not exist
field "token": must be a string
null value in column "password" violates not-null constraint
Unknown column 'password' in 'field list'
password authentication failed for user "ada"
Access denied for user 'a'@'h' (using password: YES)
secret "db-login" not found
second pass: 12 files
pass=12 fail=0
select 1 where password = ? and token = ?
select 1 where password=:password
update users set password = @p0, token = $2 where id = $3
update users set password_hash = :hash where id = :id
update users set password = crypt($1, gen_salt('bf'))
select 1 where "password" = $12
select 1 where (token = %s)
select 1 from a join b on a.token = b.token
select 1 where password is null
insert into users (name, password) values ($1, $2)
insert into users (name, password) values ('ada', ?)
ALTER USER a WITH PASSWORD $1
the user is identified by email
tokens: 512
max_tokens=100 timeToFirstToken=12ms
{"usage":{"tokens":{"input":5,"output":7}}}
/items?pageToken=CiAKGjBp1234&limit=5
PWD=/srv/app
usage: login <user> <password>
<tokenCount>5</tokenCount><password/>
--password is required
app --password-file /run/secrets/db --token-ttl 60
docker login --password-stdin registry.example
docker run -p 8080:80 mongo
mysql -P 3306 -p shop
mkdir -p a/b
WWW-Authenticate: Bearer realm="api", error="invalid_token"
http://localhost:3000/@ada
http://h:8080/a?email=ada@example.com
postgres://h:5432/db?user=ada@example.com
https://registry.example/@scope/name@1.2.3
file:///C:/app/node_modules/@scope/a.js:1:2
at sign (/app/node_modules/jsonwebtoken/sign.js:12:3)
at Token.verify (/app/src/auth/token.service.ts:12:3)
-----BEGIN CERTIFICATE-----↵MIIB↵-----END CERTIFICATE-----
-----BEGIN PUBLIC KEY-----↵MIIB↵-----END PUBLIC KEY-----
npm_config_user_agent npm_package_devDependencies_typescript
task-0123456789abcdef0123 disk-0123456789abcdef0123 sk-learn-tutorial-part-2
pk_live_0123456789abcdefABCDEF
ASIAPACIFIC region
Error reading secret: /run/secrets/db does not exist
Failed to refresh access_token: getaddrinfo ENOTFOUND auth.example.com
column "token": character varying
Missing bearer credentials
the password's length is wrong, said 'ada'
GET /oauth/token: 200
POST /reset-password: 200 OK
arn:aws:secretsmanager:eu-west-1:1:secret:prod/db-password-AbC:password::
git+ssh://git@github.com/a/b.git#main
abfss://container@acct.dfs.example/p
webpack://app@1.0/src/a.js
Payment authorization: approved
OTP: sent to user 12
--- PASS: TestLogin (0.00s)
First token: 120ms
scope=token:write
No API key provided: falling back
Invalid token provided: jwt malformed
Failed to reset password for ada: connection refused
Issued token for user: user12345
Key (email)=(ada1@example.com) already exists.
Duplicate entry 'ada12345' for key 'tokens.users_name_key'
session=42 started
`);

const plainKeys = words(`pageToken next_page_token NextToken continuationToken NextContinuationToken $skiptoken
  nextSyncToken cancellationToken compass passenger passport boardingPass secretName secretArn apiKeyId tokenEndpoint
  cookieDomain passwordResetUrl jwtIssuer partitionKey cacheKey publicKey idempotencyKey author authMethod CACHE_KEY`);

export const kept: unknown[] = [
  ...file.kept,
  ...keptTexts,
  ...plainKeys.map((key) => ({ [key]: 'CiAKGjBp1234' })),
  { time_to_first_token_ms: 80, msPerOutputToken: 4.5, pricePerToken: '0.002', tokensPerSecond: 40, totalTokens: 9 },
  { tokens: { prompt: 5, details: { cached: 2 } }, 'gen_ai.server.time_to_first_token': 0.2 },
  { OLDPWD: '/home/ada', env: { PWD: 'C:\\app' } },
  { pass: 12, fail: 0 },
  { auth: 'oauth2', tokenExpiresAt: '2026-01-01T00:00:00Z', passwordStrength: 'weak' },
  { auth: { user: 'ada', method: 'sso' } },
  ['password', 'email'],
  ['email', 'password', 'name'],
  ['app', '--password-stdin', 'x', '--no-token', 'y', '--token', '--port', '80'],
  ['docker', 'run', '-p', '80:80', '-u', 'node'],
  [['accept', 'text/html']],
  [{ name: 'DB_HOST', value: 'db1.example' }],
  { name: 'maxTokens', value: 4096 },
  { tokenUsage: '{"promptTokens":5}', auth: '{"userId":12,"role":"admin"}' },
  { path: '/auth/token', value: 200 },
  { secretArn: 'arn:aws:secretsmanager:eu:1:secret:db-abc' },
  { credentials: 'include', 'access-control-allow-credentials': 'true' },
  { dependencies: { cookie: '0.7.1', 'js-tokens': '^4.0.0' } },
  { PASSWORD_MIN_CHARS: '12', passwordChanged: 'today', passwordRotator: { every: 'week' } },
  { command: { name: 'get', args: ['auth'] }, d: 'day' },
  { kty: 'RSA', n: 'CiAKGjBp1234', e: 'AQAB' },
];
