import { runShard } from '../support/shard.js';

runShard(0);
