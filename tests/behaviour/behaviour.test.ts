import { actions } from './actions';
import { conditions } from './conditions';
import { control } from './control';
import { useScenarios } from './driver';
import { durableOnly } from './durable-only';
import { store } from './store';

// One file, so that one engine serves every scenario.
const scenarios = useScenarios();

describe('the store', () => store(scenarios));
describe('conditions', () => conditions(scenarios));
describe('actions', () => actions(scenarios));
describe('changing and failing rules', () => control(scenarios));
describe('sessions', () => durableOnly(scenarios));
