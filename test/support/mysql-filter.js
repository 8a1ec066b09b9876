const { readFileSync } = require('node:fs');

/** For `npm run test:mysql`: leaves out the files that use no database server, which `npm test` has run. */
module.exports = (paths) => ({
  filtered: paths.filter((path) => /DATABASES|MYSQL_ONLY|'MySQL'|new Rig/.test(readFileSync(path, 'utf8'))),
});
