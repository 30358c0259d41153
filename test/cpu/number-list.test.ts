import { expect, test } from 'vitest';
import { NumberList } from '#src/support/number-list.js';

const numbers = (length, first = 0) => Array.from({ length }, (_, index) => first + index / 2);

function listOf(values, list = new NumberList(Float64Array)) {
  for (const value of values) list.push(value);
  return list;
}

test('any stretch of a list is as that of an array', () => {
  const list = listOf(numbers(20_000));
  for (const [start, end] of [
    [0, 0],
    [0, 8],
    [7, 9],
    [8, 40],
    [39, 11_000],
    [19_999, 20_000],
  ])
    expect(list.slice(start, end)).toEqual(numbers(end - start, start / 2));
});

test('adding to the start of a list leaves the list as it was', () => {
  const list = listOf(numbers(100));
  expect(listOf([-1], list.upTo(50)).slice()).toEqual([...numbers(50), -1]);
  expect(list.slice()).toEqual(numbers(100));
});

test('a list that was cleared has only what came since', () => {
  const list = listOf(numbers(100));
  list.clear();
  expect(listOf(numbers(45, 7), list).slice()).toEqual(numbers(45, 7));
});
