const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { formatParameterFile, parseParameterFile } = require('../../../dist/lib/files/parameter-file');
const { samplePath } = require('../../support/samples');

const FILE = `<?xml version="1.0" encoding="UTF-8"?>
<MCConfiguration>
    <l_current_max>35</l_current_max>
    <l_erpm_start>0.8</l_erpm_start>
    <hall_table__0>-1</hall_table__0>
    <foc_encoder_offset>245.759</foc_encoder_offset>
    <foc_motor_l>4.889e-05</foc_motor_l>
    <foc_observer_gain>2.11e+08</foc_observer_gain>
    <motor_description>&lt;p class=&quot;a&quot;&gt;Knee, 90°
&amp; hip&lt;/p&gt;</motor_description>
</MCConfiguration>
`;
const PARSED = {
  kind: 'motor',
  values: {
    l_current_max: 35,
    l_erpm_start: 0.8,
    hall_table__0: -1,
    foc_encoder_offset: 245.759,
    foc_motor_l: 0.00004889,
    foc_observer_gain: 211_000_000,
  },
  extras: { motor_description: '<p class="a">Knee, 90°\n& hip</p>' },
};
const withCommas = FILE.replace(/(>\d+)\.(\d)/g, '$1,$2');
const withCurrent = (text, file = FILE) => file.replace('>35<', `>${text}<`);

describe('a parameter file', () => {
  const saved = {
    'as the vendor saves it': FILE,
    'with a byte-order mark': Buffer.from(`\uFEFF${FILE}`),
    'in UTF-16': Buffer.from(`\uFEFF${FILE}`, 'utf16le'),
    'in Windows-1252': Buffer.from(FILE, 'latin1'),
    'in a code page that it calls ANSI': Buffer.from(FILE.replace('UTF-8', 'ANSI'), 'latin1'),
    'with CRLF': FILE.replaceAll('\n', '\r\n'),
    'with decimal commas': withCommas,
    'with blank lines around it, and Ctrl-Z': `\n\n${FILE}\n\x1a`,
    'with spaces and a character reference': withCurrent(' 35\n').replace('°', '&#176;'),
    'with a comment inside a value': withCurrent('35<!-- was 60 -->'),
  };
  for (const [how, input] of Object.entries(saved)) {
    it(`reads ${how}`, () => assert.deepEqual(parseParameterFile(input), PARSED));
  }

  it('reads in the code page that it declares', () => {
    const { extras } = parseParameterFile(Buffer.from(FILE.replace('UTF-8', 'GBK').replace('°', '\xb6\xc8'), 'latin1'));
    assert.match(extras.motor_description, /90度/);
  });

  it('may hold the largest float, as a drive may', () => {
    assert.equal(parseParameterFile(withCurrent('3.4028235e+38')).values.l_current_max, 3.4028235e38);
  });

  it("is written in the vendor's spelling", () => {
    assert.equal(formatParameterFile(PARSED), FILE);
  });

  it('keeps a comment from ending early', () => {
    const { comment, ...rest } = parseParameterFile(formatParameterFile({ ...PARSED, comment: 'a---><b>-' }));
    assert.deepEqual(rest, PARSED);
    assert.equal(comment, 'a- - -><b>- ');
  });

  const refused = {
    'an empty file': ['', /empty/],
    'a path in place of the file': ['C:\\drive.McParams', /not XML/],
    'a firmware image': [Buffer.from('00080020c1020608', 'hex'), /not XML/],
    'UTF-16 that was read as UTF-8': [Buffer.from(`\uFEFF${FILE}`, 'utf16le').toString(), /UTF-16.*Buffer/],
    'the same without a byte-order mark': [Buffer.from(FILE, 'utf16le').toString(), /UTF-16.*Buffer/],
    'other XML': ['<svg><l_current_max>1</l_current_max></svg>', /root element is "svg"/],
    'a root with nothing of its own': ['<APPConfiguration><pwm_mode>1</pwm_mode></APPConfiguration>', /no parameters/],
    'a file cut short': [FILE.slice(0, 150), /cut short/],
    'two files in one': [FILE + FILE.slice(FILE.indexOf('<MC')), /damaged|several/],
    'a file over 1 MB': [FILE + ' '.repeat(1_000_000), /over the limit of 1 MB/],
    'thousands of elements': [withCurrent('<a>'.repeat(5000)), /over 2000 elements/],
    'an endless tag': [withCurrent(`<a ${'b="1" '.repeat(100_000)}/>`), /tag of over 1000/],
    entities: ['<!DOCTYPE a [<!ENTITY b "c">]><MCConfiguration/>', /entities/],
    'an empty value': [withCurrent(''), /l_current_max is ""/],
    'a unit': [withCurrent('35 A'), /l_current_max is "35 A"/],
    'a number past a float': [withCurrent('1e99'), /l_current_max must be/],
    'a comma that may mean thousands': [withCurrent('60,000'), /ambiguous; write 60.000 or 60000/],
    'a point that may mean thousands': [withCurrent('60.000', withCommas), /ambiguous/],
    'one name with two values': [withCurrent('35</l_current_max><l_current_max>5'), /two different values/],
    'a fraction in a whole number': [FILE.replace('>-1<', '>1.5<'), /hall_table__0 must be a whole number/],
  };
  for (const [what, [input, message]] of Object.entries(refused)) {
    it(`refuses ${what}, by name`, () => {
      assert.throws(() => parseParameterFile(input, 'knee.McParams'), { code: 'AK_BAD_INPUT', message });
      assert.throws(() => parseParameterFile(input, 'knee.McParams'), { message: /^knee\.McParams / });
    });
  }

  for (const name of ['AK40-10_V2.McParams', 'AK40-10_V2.AppParams', 'AKA60-6_V3.AppParams']) {
    it(`rewrites the vendor's ${name} to the letter, but for how an apostrophe is escaped`, function () {
      const text = readFileSync(samplePath(this, name), 'utf8');
      assert.equal(formatParameterFile(parseParameterFile(text)).replaceAll('&apos;', "'"), text);
    });
  }
});
