// Jupyter starts this. The kernel's source is in lib/kernel.
require(`${__dirname}/../dist/kernel.js`);
